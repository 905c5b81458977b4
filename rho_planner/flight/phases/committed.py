"""What joining and flying a lap share: Algorithm 1 in flight, with a window at each handover."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf

from ...model.plan import INSTANT
from ...model.world import Totals
from ..answers import Failed, Solved
from ..commitment import Commitment
from ..jobs import Replan, Request, Rethink
from ..learning.belief import Belief
from ..learning.state_estimator import SETTLING
from ..situation import AT_LAP_START, IN_MID_LAP, Situation
from .events import Event, HasPattern, NeedsPattern, NoPlan, Pattern, TurnHome
from .phase import RETRY, Phase

WINDOWS = Replan, Rethink
BREATHER = 5.0  # s after a handover in which no replan comes out of turn


class Committed(Phase, ABC):
    commitment: Commitment
    may_move = False  # but at a lap's end

    def __init__(self, situation: Situation, commitment: Commitment) -> None:
        super().__init__(situation)
        self.commitment = commitment
        self.last_handover = self.next_handover = self.calm_until = -inf  # s

    @abstractmethod
    def follow(self, *, may_interrupt: bool, off_path: bool) -> Request | Event | None:
        """The step, once it is known whether a replan may come out of turn."""

    def step(self, review: bool) -> Request | Event | None:
        situation, now = self.situation, self.situation.now
        if now >= self.next_handover:  # the clock has leapt ahead
            self.next_handover = self.commitment.handover_after(now)
            situation.publish(self.commitment.bulletin(now), self.commitment.ending)
            return None
        may_interrupt = review and now >= max(self.last_handover + BREATHER, self.calm_until)
        if (
            review
            and situation.airfield
            and situation.joules_published() > situation.spare_joules()
        ):
            text = "the battery allows no more; going home"
            situation.problems.note("battery", text, now, 6 * RETRY)
            return TurnHome()
        off_path = may_interrupt and not situation.open_loop and situation.is_off_path()
        return self.follow(may_interrupt=may_interrupt, off_path=off_path)

    def solved(self, request: Request, answer: Solved) -> None:
        belief = request.belief
        plan = belief.with_probes(answer.plan).starting_at(request.due)
        self.commitment = replace(self.commitment, plan=plan)
        if isinstance(request.job, Rethink):
            pattern = belief.with_probes(answer.pattern)
            self.commitment = replace(
                self.commitment,
                belief=belief,
                pattern=pattern,
                way_home=answer.way_home,
                ending=answer.ending,
            )
        self.hand_over(request.due)

    def failed(self, request: Request, answer: Failed) -> Event | None:
        situation, belief, now = self.situation, request.belief, self.situation.now
        if answer.no_lap:
            return NoPlan(answer.reason, belief)
        self.calm_until = now + RETRY
        text = f"{answer.reason}; the last plan stays"
        situation.problems.note("solver", text, now, self.commitment.grid.execute)
        blown = belief.differs_in_air(self.commitment.belief, 2 * IN_MID_LAP[0])
        if situation.is_off_path() or (blown and answer.pattern):
            text = "the aircraft cannot close its lap in time; joining a new one"
            situation.problems.note("lap", text, now, 3 * RETRY)
            if answer.pattern:
                return HasPattern(Pattern(belief, belief.with_probes(answer.pattern)))
            return self.abandoned()
        if request.due == self.next_handover:
            self.hand_over(request.due)
        return None

    def hurry(self) -> None:
        self.calm_until = -inf

    def abandoned(self) -> Event:
        return HasPattern(Pattern(self.commitment.belief, self.commitment.pattern))

    def hand_over(self, time: float) -> None:
        """Publish the commitment, to take over at this time."""
        self.last_handover, self.next_handover = time, self.commitment.handover_after(time)
        self.situation.publish(self.commitment.bulletin(time), self.commitment.ending)

    def window_if_due(self, *, wanted: bool, off_path: bool) -> Request | Event | None:
        """For the next handover; sooner if one is wanted, or the aircraft is off its path."""
        situation, commitment = self.situation, self.commitment
        now, handover = situation.now, self.next_handover
        if not (wanted or off_path) and handover - now > max(map(situation.timing.lead, WINDOWS)):
            return None
        tolerance = AT_LAP_START if commitment.knot_after(handover)[1] == 0 else IN_MID_LAP
        if off_path:  # the state cannot then be foreseen far enough ahead for a slow search
            afresh = situation.timing.lead(Rethink) < SETTLING
        else:
            afresh = wanted or situation.has_moved(commitment.belief, tolerance)
        kind = Rethink if afresh else Replan
        lead = min(situation.timing.lead(kind), 0.75 * commitment.grid.execute)
        if handover - now > lead:
            if not (wanted or off_path) or handover - now < 2 * lead:
                return None
            handover = commitment.knot_after(now + lead)[0]
        if self._is_last_lap(handover):
            return TurnHome(commitment, handover)
        if situation.member and situation.member.offer and not commitment.knot_after(handover)[1]:
            situation.accept_offer()
            return NeedsPattern(None, None)
        return self._window(kind, handover)

    def _is_last_lap(self, handover: float) -> bool:
        """Whether a lap would begin at the handover that is not wanted, or has no energy left."""
        situation, commitment = self.situation, self.commitment
        if (
            not situation.airfield
            or commitment.knot_after(handover)[1]
            or commitment.lap_index(handover) < 1
        ):
            return False
        another = situation.joules_published() + situation.belief.world.energy(commitment.pattern)
        return situation.laps.begun >= (
            situation.laps_wanted or inf
        ) or another > situation.spare_joules(dip=False)

    def _window(self, kind: type[Replan], handover: float) -> Request | None:
        """(P-k), from the handover to the lap's end."""
        situation, commitment = self.situation, self.commitment
        knots = commitment.grid.knots(commitment.knot_after(handover)[1])
        if situation.open_loop or commitment.lap_index(handover) < 0 or len(knots) < 5:
            self.hand_over(handover)
            return None
        situation.replan_wanted = False
        belief = situation.settled(commitment.belief, AT_LAP_START if kind is Rethink else (inf, 0))
        rest = commitment.ahead(handover, commitment.lap_start(handover) + commitment.period)
        flown = self._flown_by(handover, belief) if knots[0] > 0 else belief.world.nothing()
        job = kind(
            situation.world(belief),
            knots,
            replace(flown, bits=flown.bits[belief.live]),
            situation.starts_at(handover, belief, rest.start),
            rest.starting_at(knots[0]),
            commitment.pattern,
            situation.airfield,
            situation.berth,
        )
        return situation.request(job, belief, handover)

    def _flown_by(self, handover: float, belief: Belief) -> Totals:
        """C_l and E of (14) and (15a): as measured so far, and as planned up to the handover."""
        situation, commitment = self.situation, self.commitment
        lap_start = commitment.lap_start(handover)
        flown = situation.laps.so_far(situation.learner.ledger.totals, lap_start)
        flown = replace(flown, energy=flown.energy / situation.learner.energy.ratio)
        begin = max(situation.now, lap_start, commitment.plan.start_time)
        if handover > begin + INSTANT:
            flown += belief.world.totals(commitment.ahead(begin, handover))
        return flown
