# One run at a time, under the same limits, without Ray
ray: false
