"""The methods by name, and what each needs. Light enough for the command line to import."""

CLASSIC = (
    "equal-gain",
    "proportional-gain",
    "equal-nonmarginal",
    "proportional-marginal",
    "proportional-nonmarginal",
)
NUCLEOLI = ("nucleolus", "proportional-nucleolus", "per-capita-nucleolus")
BY_QUANTITY = ("energy-share", "exergy-share")
GAME_METHODS = (*CLASSIC, "shapley", *NUCLEOLI, *BY_QUANTITY)
