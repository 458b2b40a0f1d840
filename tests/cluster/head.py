"""A Ray head without cores, and without the services that ask outside addresses."""

import sys

from pipeline.execute.embedded import import_ray, without_services

if __name__ == "__main__":
    ray = import_ray(loopback=False)
    from ray.scripts.scripts import start

    with without_services(ray):
        start(["--head", "--num-cpus=0", "--include-dashboard=false", *sys.argv[1:]])
