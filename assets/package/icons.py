"""Draws the icon, an L-shape coloured by its singular function, as icon.png, icon.icns and icon.res."""

import cmath
import math
import struct
import zlib
from pathlib import Path

# Viridis, at even steps.
COLOURS = [(68, 1, 84), (65, 68, 135), (42, 120, 142), (34, 168, 132), (122, 209, 81), (253, 231, 37)]


def pixel(column: int, row: int, size: int) -> bytes:
    at = complex(2 * column + 1 - size, size - 2 * row - 1) / (0.875 * size)
    theta = cmath.phase(at) % math.tau
    if max(abs(at.real), abs(at.imag)) >= 1 or theta >= 0.75 * math.tau:
        return bytes(4)
    place = min(abs(at) ** (2 / 3) * math.sin(2 * theta / 3) / 1.26, 0.999) * (len(COLOURS) - 1)
    low, high = COLOURS[int(place)], COLOURS[int(place) + 1]
    return bytes([*(round(a + (b - a) * (place % 1)) for a, b in zip(low, high, strict=True)), 255])


def png(size: int) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = b"".join(b"\0" + b"".join(pixel(column, row, size) for column in range(size)) for row in range(size))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", size, size, 8, 6, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b"")


def icns() -> bytes:
    images = {b"ic07": png(128), b"ic08": png(256), b"ic09": png(512)}
    body = b"".join(kind + struct.pack(">I", 8 + len(image)) + image for kind, image in images.items())
    return b"icns" + struct.pack(">I", 8 + len(body)) + body


def res() -> bytes:
    """A compiled resource file, which a Windows linker takes as it is: an empty entry, each image, and their list."""

    def entry(kind: int, name: int, data: bytes) -> bytes:
        return struct.pack("<IIHHHH16x", len(data), 32, 0xFFFF, kind, 0xFFFF, name) + data + bytes(-len(data) % 4)

    images, group = entry(0, 0, b""), struct.pack("<HHH", 0, 1, 4)
    for name, size in enumerate([16, 32, 48, 256], 1):
        image = png(size)
        images += entry(3, name, image)
        group += struct.pack("<BBxxHHIH", size % 256, size % 256, 1, 32, len(image), name)
    return images + entry(14, 1, group)


if __name__ == "__main__":
    for suffix, contents in {"png": png(256), "icns": icns(), "res": res()}.items():
        Path(__file__).with_name(f"icon.{suffix}").write_bytes(contents)
