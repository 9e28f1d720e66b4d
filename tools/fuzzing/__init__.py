"""Give the readers damaged copies of the project's own files, under caps on time and memory.

A reader must give a result or a message. Anything else is a finding, which its seed and its number
make again. It needs fork and resource limits, so it runs on Linux.
"""
