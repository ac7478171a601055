import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.advice.forecast.outlook import Consequence, Outlook
from baranov.advice.rounding import ices_round
from baranov.advice.rules.rule import users_rule
from baranov.advice.settings import AdviceSettings, Rule
from baranov.errors import InputError
from baranov.registry import rule_named

approx = pytest.approx


class Simple(Outlook):
    """The catch is F times the biomass, unless three catches are given."""

    def __init__(self, biomass, points, previous_tac=0.0, three=None):
        self.biomass, self.points, self.previous_tac = biomass, points, previous_tac
        self.three, self.max_f = three, 1.0

    def catches(self, f, years, quantile=0.5):
        return (
            self.three if self.three and years == 3 else [2 * quantile * f * self.biomass] * years
        )

    def lowest_biomass(self, f, back, ahead):
        return self.biomass

    def taking(self, tonnes):
        left = 1.2 * self.biomass - tonnes
        return Consequence(tonnes, tonnes, tonnes / self.biomass, self.biomass, left, 0)


def decided(rule, *outlook, **settings):
    return rule_named(rule).decide(Simple(*outlook), AdviceSettings(**settings))


@pytest.mark.parametrize(
    ("ssb", "f", "catches", "previous", "published"),
    [
        (1_227_000, 0.533, [761_080, 674_767, 633_166], 725_000, 689_672),
        (1_373_000, 0.597, [1_059_716, 866_192, 745_559], 738_000, 885_600),
        (800_000, 0.4, [504_244, 528_049, 557_768], 885_600, 708_480),
        (450_572, 0.3918, [287_330, 309_101, 338_329], 453_427, 311_587),
    ],
)
def test_the_cod_rule_gives_the_published_advice(ssb, f, catches, previous, published):
    decision = decided("cod", ssb, rule_named("cod").fixed_points, previous, catches)
    assert decision.target_f == approx(f, abs=0.0005)
    assert decision.tac == approx(published, abs=1)


def test_the_cod_rule_drops_its_limit_below_bpa_and_keeps_a_least_f_above():
    low = decided("cod", 230_000, rule_named("cod").fixed_points, 500_000)
    assert (low.target_f, low.tac) == approx((0.2, 46_000))
    high = decided("cod", 2_000_000, rule_named("cod").fixed_points, 100_000)
    assert (high.target_f, high.tac) == approx((0.6, 600_000))


POINTS = {"blim": 30.0, "btrigger": 50.0, "btr": 110.0, "fmsy": 0.2, "ftr": 0.3}


@pytest.mark.parametrize(
    ("rule", "biomass", "f", "tac"),
    [
        ("ices", 100, 0.2, 20),
        ("ices", 40, 0.16, 6.4),
        ("ices", 26, 0.104, 1.2),
        ("ices", 20, 0.08, 0),
        ("production", 100, 0.2, 0.7 * 20),
        ("production", 40, 0.16, 0.7 * 6.4),
        ("production", 29, 0, 0),
        ("babayan", 20, 0.02, 0.4),
        ("babayan", 70, 0.16, 11.2),
        ("babayan", 200, 0.3, 60),
    ],
)
def test_the_shape_of_each_rule(rule, biomass, f, tac):
    decision = decided(rule, biomass, POINTS, babayan_f0=0.02)
    assert (decision.target_f, decision.tac) == approx((f, tac))


def test_rebuilding_to_blim_can_be_switched_off():
    assert decided("ices", 20, POINTS, rebuild_to_blim=False).tac == approx(1.6)


@given(st.sampled_from(Rule), st.floats(1, 300), st.floats(0, 100))
def test_no_rule_advises_less_from_a_larger_stock(rule, biomass, more):
    points = POINTS | {"bpa": 50.0}
    points["bescapement"] = points["blim"]
    smaller, larger = (decided(rule, b, points, 50.0).tac for b in (biomass, biomass + more))
    assert larger >= smaller - 1e-6 or (rule == "cod" and biomass < 50)


@pytest.mark.parametrize("answer", [-1, float("nan"), None, "5"])
def test_a_users_rule_must_return_a_catch(answer):
    with pytest.raises(InputError, match="must return a catch"):
        users_rule(lambda outlook: answer).decide(Simple(1, {}), AdviceSettings())


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.35776, "0.36"),
        (0.202, "0.20"),
        (0.12665, "0.127"),
        (9.546, "9.5"),
        (-14.99, "-15.0"),
        (0.1996, "0.20"),
        (0.0996, "0.100"),
        (0.345, "0.35"),
        (347, "350"),
        (0, "0"),
    ],
)
def test_ices_rounding(value, shown):
    rounded, decimals = ices_round(value)
    assert f"{rounded:.{decimals}f}" == shown


@pytest.mark.parametrize(
    ("biomass", "a", "b", "c"),
    [(100, 0.2, 0.2, 0.2), (40, 0.16, 0.16, 0.16), (20, 0.08, 0.05, 0.08), (10, 0.04, 0.05, 0.05)],
)
def test_rules_a_b_and_c_differ_only_below_blim(biomass, a, b, c):
    assert [decided(rule, biomass, POINTS).target_f for rule in "abc"] == approx([a, b, c])


@pytest.mark.parametrize(
    ("biomass", "previous", "tac"),
    [(100, 10, 12.5), (100, 40, 32), (100, 21, 20), (40, 40, 6.4), (100, 0, 20)],
)
def test_the_limit_on_change_holds_above_the_trigger_unless_the_fishery_was_closed(
    biomass, previous, tac
):
    assert decided("a", biomass, POINTS, previous, tac_change=(0.2, 0.25)).tac == approx(tac)
