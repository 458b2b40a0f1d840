#!/bin/sh
# Slurm runs this on a node after its step, also when that was killed before it could tidy up.
rm -rf -- "${SCHEDLAB_NODE_FOLDER:?}"
