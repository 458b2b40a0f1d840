# MIP that gives jobs their time slots, then edge colouring
_target_: solvers.uet_open_shop.slot_mip.SlotMip
