import random
from itertools import product

from replan_solver.model.problem import Link, LinkKind, Problem, Task
from replan_solver.rules.contradictions import circle
from replan_solver.rules.links import keeps_apart


def book(durations, links):
    tasks = tuple(Task(str(n), str(n), minutes, 0, 0, 0, frozenset()) for n, minutes in enumerate(durations))
    return Problem((), tasks, (), tuple(links))


def test_there_is_a_circle_exactly_where_no_starts_meet_the_links():
    verdicts = set()
    for rng in map(random.Random, range(150)):
        links = []
        for _ in range(3):
            least, kind = rng.randint(-2, 2), rng.choice(list(LinkKind))
            links.append(Link(*rng.sample(range(3), 2), False, kind, least, rng.choice([None, least, least + 1])))
        problem = book([rng.randint(1, 2) for _ in range(3)], links)
        tried = product([0], range(-10, 11), range(-10, 11))
        met = any(all(keeps_apart(problem, link, at[link.first], at[link.second]) for link in links) for at in tried)
        arcs = circle(problem)
        assert met != bool(arcs) == (sum(arc.minutes for arc in arcs) > 0)
        verdicts.add(met)
    assert verdicts == {True, False}


def test_the_longest_chain_is_judged_in_any_numbering():
    order = random.Random(0).sample(range(5000), 5000)
    chain = [Link(order[n], order[n + 1], most=5) for n in range(4999)]
    assert circle(book([1] * 5000, chain)) == []
    assert len(circle(book([1] * 5000, [*chain, Link(order[0], order[-1], most=4997)]))) == 5000
