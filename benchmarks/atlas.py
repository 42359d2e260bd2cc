"""The best spaced seed of each weight. Run it again with the same folder, and it resumes."""

import argparse
import json

from common import describe_machine, gpuseed, header, row

IDENTITIES = (0.7, 0.8, 0.9)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="for the checkpoints")
    parser.add_argument("--shards", type=int, default=2)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args()
    cluster = f"--scheduler {options.scheduler}" if options.scheduler else ""
    describe_machine()
    header(
        "weight",
        "spans",
        "candidates",
        *(f"{label} at {p}" for p in IDENTITIES for label in ("seed", "sensitivity")),
    )
    for weight in range(8, 21):
        search, cells = f"search -w {weight} -s {weight}-{weight + 10} --top 1", []
        for identity in IDENTITIES:
            folders = [
                f"{options.folder}/w{weight}-p{identity}-{n + 1}" for n in range(options.shards)
            ]
            for number, folder in enumerate(folders, 1):
                gpuseed(
                    f"{search} -p {identity} {cluster} "
                    f"--shard {number}/{options.shards} --checkpoint {folder}"
                )
            merged = json.loads(gpuseed(f"merge {' '.join(folders)} --format json").output)
            (best,) = merged["results"]
            cells += [
                f"`{best['seed']}`",
                f"{best['sensitivity']:.{6 if best['miss'] > 1e-3 else 9}f}",
            ]
        row(weight, f"{weight}-{weight + 10}", f"{merged['candidates']:,}", *cells)


if __name__ == "__main__":
    main()
