"""Seeded damage to a file's bytes."""

import os

from tests.support import EVERYTHING

CASES = int(os.environ.get("TNUOS_FUZZ_CASES", 100 if EVERYTHING else 6))
TOKENS = [
    *(bytes([n]) for n in b'",;\n\r\t\0\xff-.:9{}[]'),
    b"",
    b"null",
    b"1e308",
    b"9999-12-31",
    b"99999999999999999999",
    b"\xc2\xb2",
    *(b"MW", b"kWh", b"I", b"MEL", b"Z", b"+01:00", b"NaN", b"unit", b"T_A-1", b"[]", b"{}"),
]


def with_bytes_changed(content, dice):
    mutant = bytearray(content)
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(mutant) + 1)
        mutant[at : at + dice.choice((0, 1, 1, 3, 12))] = dice.choice(TOKENS)
    return bytes(mutant)
