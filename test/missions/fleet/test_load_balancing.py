import numpy as np
from fleets import fleet

from rho_planner.missions.fleet.load_balancing import (
    LapOption,
    balanced,
    efficiency,
    finely_balanced,
    lap_options,
)
from rho_planner.model.world import World


def test_the_aircraft_that_is_ahead_saves_energy_and_the_other_spends_it():
    def choices(*pairs):
        return [LapOption(1.0, None, bits, joules) for bits, joules in pairs]

    behind, ahead = choices((100, 10), (120, 11), (125, 20)), choices((200, 10), (130, 8), (90, 7))
    assert [each[2:] for each in balanced([behind, ahead])] == [(120, 11), (130, 8)]


def test_evening_gains_over_each_aircraft_for_itself(fast):
    site = World.of(fleet(sites=[(0, 0), (100, 0), (600, 0), (1500, 0)]))
    worlds = [site.only(own) for own in (np.arange(4) < 2, np.arange(4) >= 2)]
    choices = [lap_options(fast, world, 2) for world in worlds]
    for_itself = efficiency([own[0] for own in choices])
    assert efficiency(finely_balanced(fast, worlds, choices)) >= efficiency(balanced(choices))
    assert efficiency(balanced(choices)) > 1.005 * for_itself
