from reference import all_selections, random_instance, run
from vnbench.model import Goal
from vnbench.slicing.evaluator import evaluator_for
from vnbench_pymoo import PymooNSGA2

ALPHA = Goal("alpha", 12)


def test_nsga2_finds_the_true_front_and_answers_from_it():
    instance = random_instance(11, stations=8)
    evaluator = evaluator_for(instance)

    def figures(z):
        return round(instance.stations.cost_of(z), 9), round(evaluator.satisfaction(z), 9)

    everything = {figures(z) for z in all_selections(instance)}
    true = {p for p in everything if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in everything)}
    outcome, _ = run(PymooNSGA2(), instance, ALPHA, evaluations=400)
    assert sorted(figures(point.selection(8)) for point in outcome.front) == sorted(true)
    assert outcome.answer.bits in {point.bits for point in outcome.front}
