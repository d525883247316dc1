"""The methods. Each is given the situation alone, and returns one answer that nothing changes afterwards."""

from rfexposure.assessment.grounds import Answer
from rfexposure.assessment.methods.close_density import predict_close
from rfexposure.assessment.methods.exemptions import exempt
from rfexposure.assessment.methods.far_field import predict
from rfexposure.assessment.methods.inputs import weigh_inputs
from rfexposure.assessment.methods.measured_fields import compare_fields
from rfexposure.assessment.methods.measurements import compare_measurements
from rfexposure.assessment.methods.screen import screen
from rfexposure.assessment.methods.stimulation import settle_stimulation
from rfexposure.assessment.situation import Situation


def answers(situation: Situation) -> list[Answer]:
    """Of the routes that hold, the first is named as the basis. The order changes no verdict."""
    found = [
        weigh_inputs(situation),
        *compare_measurements(situation),
        *compare_fields(situation),
        predict(situation),
        screen(situation),
        predict_close(situation),
    ]
    for exemption in situation.region.exemptions:
        found.append(exempt(situation, exemption))
    found.append(settle_stimulation(situation))
    return found
