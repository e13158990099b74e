"""The atomic writer."""

import os

import pytest

from orchestrator.saving import write_private, write_whole


@pytest.fixture(autouse=True)
def _usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


def mode(file):
    return file.stat().st_mode & 0o777


def test_a_write_that_is_cut_short_leaves_the_old_file_and_no_other(tmp_path):
    def parts():
        yield b"half"
        raise KeyboardInterrupt

    file = tmp_path / "file"
    write_whole(file, [b"old"])
    with pytest.raises(KeyboardInterrupt):
        write_whole(file, parts())
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], b"old")


def test_a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_permissions(tmp_path):
    file = tmp_path / "file"
    write_whole(file, [b"old"])
    assert mode(file) == 0o644
    file.chmod(0o660)
    write_whole(file, [b"new"])
    assert (mode(file), file.read_bytes()) == (0o660, b"new")


def test_a_private_file_is_private_whatever_it_replaces(tmp_path):
    public, link = tmp_path / "public", tmp_path / "link"
    public.write_bytes(b"old")
    link.symlink_to(public)
    write_private(link, b"secret")
    assert (mode(link), link.is_symlink(), public.read_bytes()) == (0o600, False, b"old")
    write_private(public, b"secret")
    assert (mode(public), public.read_bytes()) == (0o600, b"secret")
