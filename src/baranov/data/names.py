"""What the product itself calls sources of data and series, as opposed to the user's names."""

from baranov import messages as msg

OWN_FLEETS = ("Catch", "Total catch", "Recaptures", "F shrinkage", "N shrinkage")

SERIES = {
    "catch": "Catch",
    "recruitment": "Recruitment",
    "ssb": "Spawning biomass",
    "fbar": "Fishing mortality",
    "biomass": "Biomass",
    "f": "Fishing mortality",
    "abundance": "Abundance",
    "relative_biomass": "Biomass",
    "relative_f": "Fishing mortality",
    "b_over_bmsy": "B/Bmsy",
    "f_over_fmsy": "F/Fmsy",
}


def fleet_label(name: object) -> str:
    """A name of the product's own is translated when it is shown; a user's stays as it is."""
    return msg.term(str(name)) if name in OWN_FLEETS else str(name)


def series_label(name: str) -> str:
    return msg.term(SERIES[name]) if name in SERIES else name
