"""Saved operators. The sample of each version must always load, and is never written again."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import mapped, wavy_square

KEPT = Path(__file__).parents[1] / "mesh" / "operator_v1.npz"
SECOND = KEPT.with_name("operator_v2.npz")


def kept_spaces():
    """All coordinates are exact in binary, so that they are the same on every machine."""
    points = np.array([(x, y) for y in range(3) for x in range(3)]) / 2
    points[4] += [1 / 16, 1 / 8]
    donor = cj.Mesh(points, [[0, 1, 2, 3, 4, 6], [8, 7, 6, 5, 4, 2]])
    target = cj.Mesh([[0, 0], [1, 0], [0, 1], [1.125, 1]], [[0, 1, 3], [0, 2, 3]])
    return cj.Space(donor, basis="global"), cj.Space(target, continuous=True)


def second_transfer():
    """What `operator_v2.npz` holds."""
    points = np.array([(x, y) for y in range(3) for x in range(3)]) / 2
    donor = cj.Mesh(points, {"triangle": [[0, 1, 3], [4, 3, 1]], "quad": [[1, 2, 4, 5], [3, 4, 6, 7], [4, 5, 7, 8]]})
    points[[4, 8]] += [[0, 1 / 8], [1 / 16, 1 / 16]]
    target = cj.Mesh(points, {"triangle": [[4, 5, 8], [4, 8, 7]], "quad": [[0, 1, 3, 4], [1, 2, 4, 5], [3, 4, 6, 7]]})
    spaces = cj.Space(donor, 2, revolve="y"), cj.Space(target, continuous=True, revolve="y")
    materials = ["oil", "oil", "air", "oil", "air"], ["air", "air", "oil", "air", "oil"]
    return cj.Transfer(*spaces, "nearest", materials=materials, fixed=[0], tied=[[2, 8]])


def test_the_sample_of_version_2_still_loads(rng):
    fresh = second_transfer()
    loaded, values = cj.Transfer.load(SECOND, fresh.donor_space, fresh.target_space), rng.random(fresh.shape[1])
    got, want = (transfer.report(values, fixed_values=3) for transfer in (loaded, fresh))
    np.testing.assert_allclose(got.values, want.values, atol=1e-13)
    np.testing.assert_allclose(got.materials["oil"], want.materials["oil"], atol=1e-13)


@pytest.mark.parametrize("name", ["donor_materials", "target_materials", "fixed", "tied", "donors"])
def test_indices_out_of_range_are_refused(name, tmp_path):
    with np.load(SECOND, allow_pickle=False) as arrays:
        np.savez(tmp_path / "changed.npz", **{**arrays, name: arrays[name] + 9})
    fresh = second_transfer()
    with pytest.raises(cj.FileFormatError, match=r"out of range|not in its mesh"):
        cj.Transfer.load(tmp_path / "changed.npz", fresh.donor_space, fresh.target_space)


def test_the_sample_of_version_1_still_loads(rng):
    spaces = kept_spaces()
    loaded, values = cj.Transfer.load(KEPT, *spaces), rng.random(12)
    assert loaded.uncovered == "conserve"
    np.testing.assert_allclose(loaded(values), cj.Transfer(*spaces, "conserve")(values), atol=1e-14)


@pytest.mark.parametrize("choice", ["extend", "conserve", "zero"])
@pytest.mark.parametrize("keep", [True, False])
def test_a_loaded_operator_gives_the_same_bits(choice, keep, tmp_path, rng):
    donor, target = cj.Space(wavy_square(9, 2), 4), cj.Space(mapped(wavy_square(8, 1), lambda z: z + 0.01))
    saved = cj.Transfer(donor, target, choice, keep_operator=keep)
    saved.save(tmp_path / "operator")
    loaded = cj.Transfer.load(tmp_path / "operator", donor, target)
    values, loads = rng.random(donor.size), rng.random(target.size)
    np.testing.assert_array_equal(loaded(values, bounded=True), saved(values, bounded=True))
    np.testing.assert_array_equal(loaded.adjoint(loads), saved.adjoint(loads))
    np.testing.assert_array_equal(loaded.coverage, saved.coverage)


def test_an_operator_with_no_pairs(tmp_path):
    spaces = cj.Space(cj.Mesh.square(1)), cj.Space(cj.Mesh.square(1, center=(9, 9)))
    cj.Transfer(*spaces, "zero").save(tmp_path / "empty.npz")
    assert not cj.Transfer.load(tmp_path / "empty.npz", *spaces)(np.ones(6)).any()


def test_other_spaces_are_refused():
    donor, target = kept_spaces()
    nudged = cj.Space(mapped(target.mesh, lambda z: np.nextafter(z, 2)), continuous=True)
    for spaces, message in [
        ((donor, nudged), "target space does not match.*points or cells differ"),
        ((cj.Space(donor.mesh), target), "donor space does not match.*basis was 'global'"),
        ((target, donor), "donor space does not match"),
    ]:
        with pytest.raises(cj.FileFormatError, match=message):
            cj.Transfer.load(KEPT, *spaces)


def later_version(header):
    return np.frombuffer(json.dumps(json.loads(header.tobytes()) | {"version": 3}).encode(), np.uint8)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("header", later_version, "has version 3"),
        ("donors", lambda donors: donors + 1, "not in its mesh"),
        ("targets", lambda targets: targets[::-1], "do not ascend"),
        ("runs", lambda runs: runs + 1, "do not add up"),
        ("blocks", lambda blocks: blocks[1:], "cannot have"),
        ("blocks", lambda blocks: blocks.astype(object), "type"),
        ("masses", lambda masses: masses * np.nan, "NaN"),
    ],
)
def test_unsound_contents_are_refused(name, change, message, tmp_path):
    with np.load(KEPT, allow_pickle=False) as arrays:
        np.savez(tmp_path / "changed.npz", **{**arrays, name: change(arrays[name])})
    with pytest.raises(cj.FileFormatError, match=message):
        cj.Transfer.load(tmp_path / "changed.npz", *kept_spaces())


def test_a_claim_of_a_trillion_bytes_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive, archive.open("header.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "|u1", "fortran_order": False, "shape": (10**12,)})
    with pytest.raises(cj.FileFormatError, match="cannot have"):
        cj.Transfer.load(tmp_path / "huge.npz", *kept_spaces())


def test_damage_is_found_or_harmless(tmp_path, rng):
    spaces, sound, path = kept_spaces(), KEPT.read_bytes(), tmp_path / "damaged.npz"
    values = rng.random(12)
    expected, refused = cj.Transfer.load(KEPT, *spaces)(values), 0
    for place in range(0, len(sound), 7):
        for damaged in (sound[:place], sound[:place] + bytes([sound[place] ^ 0x55]) + sound[place + 1 :]):
            path.write_bytes(damaged)
            try:
                np.testing.assert_array_equal(cj.Transfer.load(path, *spaces)(values), expected)
            except cj.FileFormatError:
                refused += 1
    assert refused > len(sound) // 7
