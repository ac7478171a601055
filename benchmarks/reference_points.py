"""The default reference points of 39 ICES stocks against the agreed ones, stock by stock."""

import pandas as pd

import baranov
from benchmarks.harness import print_table, reference


def estimates(folder, stocks):
    """By stock and point: the value and the ends of its plausible range."""
    tables = {
        stock: baranov.advise(folder / f"{stock}.rds", simulations=0).tables["reference_points"]
        for stock in stocks
    }
    return pd.concat({stock: table.set_index("name") for stock, table in tables.items()})


def main():
    folder = reference() / "ices-stocks"
    agreed = pd.read_csv(folder / "agreed.csv", index_col="stock")
    found = estimates(folder, agreed.index)
    ratio, low, high = (
        found[column].unstack().reindex_like(agreed) / agreed
        for column in ("value", "plausible_low", "plausible_high")
    )

    def cell(stock, name):
        if pd.isna(ratio.loc[stock, name]):
            return "" if pd.isna(agreed.loc[stock, name]) else "none"
        return "{:.2f} ({:.2f}–{:.2f})".format(*(x.loc[stock, name] for x in (ratio, low, high)))

    names = [name.capitalize() for name in agreed]
    rows = ([stock, *(cell(stock, name) for name in agreed)] for stock in agreed.index)
    print_table(["Default over agreed (plausible range)", *names], rows)

    # A point that could not be estimated counts as a miss.
    count = agreed.count()
    hits = {"Within 25%": (ratio - 1).abs() <= 0.25, "In the range": (low <= 1) & (high >= 1)}
    rows = [("Agreed points", *count, count.sum())]
    for label, hit in hits.items():
        shares = [*(hit.sum() / count), hit.sum().sum() / count.sum()]
        rows.append((label, *(f"{share:.0%}" for share in shares)))
    for label, own in (("Median ratio", ratio), ("Median width, high over low", high / low)):
        rows.append((label, *(f"{x:.2f}" for x in (*own.median(), own.stack().median()))))
    print_table(["", *names, "All"], rows)
    print(f"Btrigger under two-thirds of the agreed: {(ratio['btrigger'] < 2 / 3).sum()}")
    print(f"Fmsy over 1.5 times the agreed: {(ratio['fmsy'] > 1.5).sum()}")


if __name__ == "__main__":
    main()
