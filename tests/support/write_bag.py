#!/usr/bin/python3
"""Puts binary PCD files into a bag at 10 Hz. Usage: write_bag.py BAG COMPRESSION PCD...

ROS's own library writes a .bag. An .mcap, without an index, and a .db3 are written here, in CDR.
"""
import sqlite3
import struct
import sys
from pathlib import Path

import genpy
import rosbag
import roslz4
from sensor_msgs.msg import PointCloud2, PointField

TOPIC = "/points"
ROS2_TYPE = "sensor_msgs/msg/PointCloud2"


def read_cloud(path: Path) -> PointCloud2:
    header, data = path.read_bytes().split(b"DATA binary\n", 1)
    lines = {words[0]: words[1:] for words in map(str.split, header.decode().splitlines())}
    cloud = PointCloud2(height=1, width=int(lines["POINTS"][0]), data=data, row_step=len(data))
    cloud.header.stamp = genpy.Time(1_700_000_000, 100_000_000 * int(path.stem))
    for name, size in zip(lines["FIELDS"], map(int, lines["SIZE"])):
        kind = PointField.FLOAT32 if size == 4 else PointField.FLOAT64
        cloud.fields.append(PointField(name, cloud.point_step, kind, 1))
        cloud.point_step += size
    return cloud


def as_cdr(cloud: PointCloud2) -> bytes:
    body = bytearray()

    def put(*numbers: int) -> None:
        body.extend(bytes(-len(body) % 4) + struct.pack(f"<{len(numbers)}I", *numbers))

    def put_text(text: str) -> None:
        put(len(text) + 1)
        body.extend(text.encode() + b"\0")

    put(cloud.header.stamp.secs, cloud.header.stamp.nsecs)
    put_text("lidar")
    put(cloud.height, cloud.width, len(cloud.fields))
    for field in cloud.fields:
        put_text(field.name)
        put(field.offset)
        body.append(field.datatype)
        put(field.count)
    body.append(0)
    put(cloud.point_step, cloud.row_step, len(cloud.data))
    return b"\0\1\0\0" + bytes(body) + cloud.data + b"\1"


def write_mcap(path: Path, compression: str, clouds: list[PointCloud2]) -> None:
    def record(opcode: int, content: bytes) -> bytes:
        return struct.pack("<BQ", opcode, len(content)) + content

    def texts(*parts: str) -> bytes:
        return b"".join(struct.pack("<I", len(part)) + part.encode() for part in parts)

    magic = b"\x89MCAP0\r\n"
    content = magic + record(1, texts("ros2", ""))
    content += record(3, struct.pack("<H", 1) + texts(ROS2_TYPE, "ros2msg", ""))
    content += record(4, struct.pack("<HH", 0, 1) + texts(TOPIC, "cdr", ""))
    for number, cloud in enumerate(clouds):
        time = cloud.header.stamp.to_nsec()
        message = record(5, struct.pack("<HIQQ", 0, number, time, time) + as_cdr(cloud))
        if compression == "lz4":
            packed = roslz4.compress(message)
            start = struct.pack("<QQQI", time, time, len(message), 0) + texts("lz4")
            message = record(6, start + struct.pack("<Q", len(packed)) + packed)
        content += message
    path.write_bytes(content + record(15, bytes(4)) + record(2, bytes(20)) + magic)


def write_database(path: Path, clouds: list[PointCloud2]) -> None:
    with sqlite3.connect(path) as database:
        database.executescript(
            "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
            "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);"
        )
        database.execute("INSERT INTO topics VALUES(1, ?, ?, 'cdr')", (TOPIC, ROS2_TYPE))
        rows = [(cloud.header.stamp.to_nsec(), as_cdr(cloud)) for cloud in clouds]
        database.executemany("INSERT INTO messages VALUES(NULL, 1, ?, ?)", rows)


def main() -> None:
    path, compression = Path(sys.argv[1]), sys.argv[2]
    clouds = [read_cloud(Path(name)) for name in sys.argv[3:]]
    if path.suffix == ".mcap":
        write_mcap(path, compression, clouds)
    elif path.suffix == ".db3":
        write_database(path, clouds)
    else:
        with rosbag.Bag(str(path), "w", compression=compression) as bag:
            for cloud in clouds:
                bag.write(TOPIC, cloud, cloud.header.stamp)


if __name__ == "__main__":
    main()
