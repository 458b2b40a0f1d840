# Exact forward DP over load profiles, with cuts from the flow test
_target_: solvers.uet_open_shop.profiles.Profiles
