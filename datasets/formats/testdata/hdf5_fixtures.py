"""Writes the files in hdf5/ and safetensors/. Run it in this folder, with h5py installed.

The 5 x 3 arrays are those of numpy_fixtures.py. The safetensors file is put
together here from the format's description.
"""

import json
import os

import h5py
import numpy as np

os.makedirs("safetensors", exist_ok=True)
os.makedirs("hdf5", exist_ok=True)
os.chdir("hdf5")

cells = np.arange(15).reshape(5, 3)
values = {"f": cells * 1.25 - 4, "u": cells * 17 + 3, "i": cells * 17 - 120}
floats = values["f"].astype("<f4")
keys = ["007", "# a", '5" disk, red', " padded ", "Zürich 🌍"]
raw_keys = [key.encode() for key in keys]


def add(file, name, data=None, **options):
    return file.create_dataset(name, data=data, track_times=False, **options)


with h5py.File("plain.h5", "w") as f:
    add(f, "train", floats)
with h5py.File("packed.h5", "w") as f:
    add(f, "train", floats, chunks=(2, 2), compression="gzip", shuffle=True, fletcher32=True)
with h5py.File("user_block.h5", "w", userblock_size=512) as f:
    add(f, "train", floats)
with h5py.File("latest.h5", "w", libver="latest") as f:
    add(f, "train", floats)

with h5py.File("types.hdf5", "w") as f:
    f.attrs["distance"] = "euclidean"
    for dtype in "<f2 >f2 <f4 >f4 <f8 >f8 |u1 >u2 <u4 <u8 |i1 >i2 <i4 >i8".split():
        add(f, dtype[1:] + ("_be" if dtype[0] == ">" else "_le"), values[dtype[1]].astype(dtype))
    add(f, "f_chunks", floats, chunks=(4, 2))
    add(f, "f_gzip", floats, compression="gzip")
    add(f, "f_shuffle", floats.astype(">f8"), chunks=(2, 3), shuffle=True)
    add(f, "f_growing", floats, chunks=(8, 8), maxshape=(None, None), compression="gzip", shuffle=True)
    add(f, "f_inner_axis", floats.reshape(5, 1, 3), chunks=(2, 1, 2))
    add(f, "f_group/inner/train", floats)
    add(f, "f_unicode/städte", floats)
    compact = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    compact.set_layout(h5py.h5d.COMPACT)
    add(f, "f_compact", floats, dcpl=compact)
    described = add(f, "f_attributes", floats)
    for i in range(12):  # the header continues elsewhere
        described.attrs[f"note {i}"] = i
    add(f, "long", np.arange(210, dtype="<u2").reshape(70, 3), chunks=(1, 2))  # a tree of two levels
    add(f, "gaps", np.array([[np.nan] * 2, [1.5, 2], [np.nan] * 2]), chunks=(2, 1))

with h5py.File("lists.h5", "w") as f:
    add(f, "ids", np.array([7, 0, 2**64 - 1, 2**53 + 1, 12], "<u8"))
    add(f, "float_ids", np.array([7.0, 0, 2**53 - 1]))
    add(f, "fixed", np.array(raw_keys))
    add(f, "variable", keys, dtype=h5py.string_dtype())
    add(f, "packed", keys, dtype=h5py.string_dtype(), chunks=(2,), compression="gzip", shuffle=True)
    add(f, "empty_key", ["a", ""], dtype=h5py.string_dtype())

with h5py.File("refused.h5", "w") as f:
    add(f, "lzf", floats, compression="lzf")
    add(f, "records", np.zeros(2, "f4,f4"))
    add(f, "booleans", floats > 0)
    add(f, "cube", np.zeros((2, 2, 2), "u1"))
    add(f, "scalar", 1.5)
    add(f, "ragged", shape=(2,), dtype=h5py.vlen_dtype("f4"))
    add(f, "unwritten", shape=(100000, 1000), dtype="f4")
    add(f, "half_written", shape=(100000, 1000), dtype="f4", chunks=(2, 1000), compression="gzip")[:2] = 1
    f["link"] = h5py.SoftLink("/lzf")
    f.create_group("ordered", track_order=True)

np.savez("../numpy/keys.npz", bytes=np.array(raw_keys), text=np.array(keys), text_be=np.array(keys, ">U16"))

tensors = {
    "f32": ("F32", floats),
    "f64": ("F64", floats.astype("<f8")),
    "f16": ("F16", floats.astype("<f2")),
    "f_brain": ("BF16", (floats.view("<u4") >> 16).astype("<u2")),
    "i8": ("I8", values["i"].astype("i1")),
    "u16": ("U16", values["u"].astype("<u2")),
    "ids": ("I64", np.array([7, 0, 12], "<i8")),
    "mask": ("BOOL", floats > 0),
}
header, data = {"__metadata__": {"format": "pt", "shape": "none"}}, b""
for name, (dtype, array) in tensors.items():
    header[name] = {"dtype": dtype, "shape": array.shape, "data_offsets": [len(data), len(data) + array.nbytes]}
    data += array.tobytes()
text = json.dumps(header).encode() + b"  "
with open("../safetensors/tensors.safetensors", "wb") as f:
    f.write(len(text).to_bytes(8, "little") + text + data)
