"""A simulated flight whose messages can be spoilt.

It asserts that every plan published keeps the limits, and that the aircraft is never without one.
"""

from support import assert_flyable, scenario

from rho_planner.sim.closed_loop import ClosedLoop

BEGIN, END = 28, 58  # s, of each fault


class Watched(ClosedLoop):
    def __init__(self, given, method):
        super().__init__(given, method)
        self.said, self.due_plans, self.requests, self.held = set(), [], [], []
        self.on_fix = self.on_report = None

    @property
    def is_faulty(self):
        return BEGIN < self.now < END

    def step(self):
        super().step()
        self.said |= set(self.loop.diagnostics.at(self.now).values())
        if self.due_plans and self.now > self.due_plans[0].start_time:
            assert self.aircraft.routes.at(self.now).end_time > self.now + 30

    def until(self, time):
        while self.now < time:
            self.step()

    def send_fix(self, fix):
        for spoilt in self.on_fix(self, fix) if self.on_fix and self.is_faulty else [fix]:
            super().send_fix(spoilt)

    def send_report(self, report):
        for spoilt in (
            self.on_report(self, report) if self.on_report and self.now > BEGIN else [report]
        ):
            super().send_report(spoilt)

    def solve(self, request):
        self.requests.append((self.now, request.task))
        super().solve(request)

    def publish(self, published):
        east, north = (
            self.loop.active_plan.belief.wind
            if self.loop.active_plan
            else self.loop.estimates.belief.wind
        )
        limits = self.loop.orders.scenario.model_copy(
            update={"wind": scenario(wind={"east": east, "north": north}).wind}
        )
        assert_flyable(limits, published.plan)
        self.due_plans.append(published)
        super().publish(published)

    def has_said(self, words):
        return any(words in text for text in self.said)

    def shares_of_plan(self, planned):
        return [self.log.world.bits_per_joule(lap.totals) / planned for lap in self.log.laps()]
