"""Raw bytes seldom get far into a parser, so most fuzzers here patch a sound input."""

import sys

import atheris


def patched(original, data):
    """Each patch is two bytes of place, one of lengths, and its new bytes."""
    while len(data) > 2:
        at, (cut, length) = int.from_bytes(data[:2]) % (len(original) + 1), divmod(data[2], 32)
        original = original[:at] + data[3 : 3 + length] + original[at + cut :]
        data = data[3 + length :]
    return original


def fuzz(one_input, longest=64):
    """Left to itself, the fuzzer spends its first minutes on inputs that are too short."""
    flags = [f"-max_len={longest}", "-len_control=0", "-timeout=10"]
    atheris.Setup([sys.argv[0], *flags, *sys.argv[1:]], one_input)
    atheris.Fuzz()
