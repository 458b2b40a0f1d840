# Jobs for a serial or parallel batching machine
_target_: generators.batching.RandomBatching
