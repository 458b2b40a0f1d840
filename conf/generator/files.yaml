# Instances read from files, folders and glob patterns
_target_: generators.files.Files
