"""Writes the files in numpy/. Run it in this folder, with NumPy installed.

Row r, column c holds 1.25 * (3r + c) - 4 in the float files, 17 * (3r + c) + 3
in the unsigned ones and 123 less in the signed ones; see fixtures_test.go.
"""

import gzip
import os

import numpy as np

os.makedirs("numpy", exist_ok=True)
os.chdir("numpy")

cells = np.arange(15).reshape(5, 3)
values = {"f": cells * 1.25 - 4, "u": cells * 17 + 3, "i": cells * 17 - 120}
floats = values["f"].astype("<f4")

for dtype in "<f4 >f4 <f8 >f8 <f2 >f2 |u1 <u2 <u8 |i1 >i2 <i4 <i8 >i8".split():
    order = {"<": "_le", ">": "_be", "|": ""}[dtype[0]]
    np.save(dtype[1:] + order, values[dtype[1]].astype(dtype))
np.save("f4_fortran", np.asfortranarray(floats))
np.save("f8_be_fortran", np.asfortranarray(floats.astype(">f8")))
np.save("f4_inner_axis", floats.reshape(5, 1, 3))
for major in (2, 3):
    with open(f"f4_version{major}.npy", "wb") as f:
        np.lib.format.write_array(f, floats, version=(major, 0))

for name, rows in {"f.fvecs": floats, "u.bvecs": values["u"].astype("u1"), "i.ivecs": values["i"].astype("<i4")}.items():
    prefix = np.full((5, 1), 3, "<i4").view("u1")
    np.hstack([prefix, rows.view("u1")]).tofile(name)
for name, rows in {"f.fbin": floats, "u.u8bin": values["u"].astype("u1"), "i.i8bin": values["i"].astype("i1")}.items():
    with open(name, "wb") as f:
        np.array(rows.shape, "<u4").tofile(f)
        rows.tofile(f)

np.savetxt("f_spaces.txt", floats, header="x y z")
np.savetxt("f_commas.csv", floats, delimiter=",", header="x,y,z")
np.savetxt("f_tabs.tsv", floats, delimiter="\t", fmt="%8.2f")
for name in ("f.fvecs", "f.fbin", "f4_fortran.npy", "f_commas.csv"):
    with open(name, "rb") as plain, open(name + ".gz", "wb") as packed:
        packed.write(gzip.compress(plain.read(), mtime=0))
np.savez("f_single", floats)

ids = np.array([7, 0, 2**64 - 1, 2**53 + 1, 12], "<u8")
np.savez("arrays", image=floats, text=values["u"], ids=ids)
np.savez_compressed(
    "arrays_compressed",
    image=floats,
    ids=ids,
    alphas=np.linspace(0, 1, 5),
    negative=np.array([3, -1], "<i4"),
    words=np.array(["a", "b"]),
    records=np.zeros(2, "f4,f4"),
    objects=np.array([[1], [2, 3]], object),
    complex=np.zeros((2, 2), "c8"),
    cube=np.zeros((2, 2, 2), "f4"),
    empty=np.zeros((0, 3), "f4"),
    nan=np.where(cells == 7, np.nan, floats),
    huge=np.where(cells == 12, 1e300, cells),
)
