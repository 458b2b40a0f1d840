# An embedded Ray on this machine, on loopback only
address: null
workers: null
