# The Ray cluster that RAY_ADDRESS names, or else the one running on this node
address: auto
workers: null
