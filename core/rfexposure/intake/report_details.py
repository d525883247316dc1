"""What a report says about the lab, the client and itself. None of it changes a figure."""

from rfexposure.intake import limits
from rfexposure.intake.fields import Choice, Items, Object, StrictSchema, Text
from rfexposure.intake.pictures import Picture

_MOST_ITEMS = 100


class SourceCheckSchema(StrictSchema):
    """The lab's record that it compared an unconfirmed source's figures with the published text."""

    source = Text("The citation, as the warning prints it.", blank=False, required=True)
    checked_by = Text("Who compared them.", blank=False, required=True)
    date = Text("When, as it should be printed.", blank=False, required=True)


class HistorySchema(StrictSchema):
    """One line of the revision history."""

    revision = Text("Its name.", required=True)
    date = Text("Its date of issue.")
    change = Text("What changed.", max_length=limits.MAX_TEXT_LENGTH)


class IsedSchema(StrictSchema):
    """The names that the RSS-102 cover sheet asks for."""

    pmn = Text("Product marketing name. Default: the device's name.")
    hvin = Text("Hardware version identification number. Default: the model.")
    fvin = Text("Firmware version identification number.")
    hmn = Text("Host marketing name.")


class ModuleSchema(StrictSchema):
    """A certified radio module that the device contains."""

    name = Text("Its maker and model.")
    fcc_id = Text("The module's own FCC ID.")
    ic_id = Text("The module's own ISED certification number.")


class InstrumentSchema(StrictSchema):
    """An instrument or a probe with which a figure was measured."""

    name = Text("Such as 'E-field probe'.", blank=False, required=True)
    model = Text("Its maker and model.")
    serial_number = Text("Or the lab's asset number.")
    calibrated = Text("The date of its last calibration.")
    calibration_due = Text("The date until which that holds.")


class SetupPictureSchema(StrictSchema):
    """A photograph or a drawing of the measurement."""

    image = Picture(required=True)
    caption = Text("What it shows.")


class LabSchema(StrictSchema):
    """The details that are the same on each of a lab's reports."""

    lab = Text("Its name and address.", max_length=limits.MAX_TEXT_LENGTH)
    accreditation = Text("The accrediting body and the lab's numbers.", max_length=limits.MAX_TEXT_LENGTH)
    logo = Picture()
    prepared_by = Text("Name and title.")
    reviewed_by = Text("Name and title.")
    approved_by = Text("Name and title.")
    paper = Choice("paper", ("A4", "Letter"), "Default: A4.")
    source_checks = Items(
        Object(SourceCheckSchema), "Sources that the lab has checked itself.", least=0, most=_MOST_ITEMS
    )


class ReportSchema(LabSchema):
    """Details for the report. They change no figure."""

    number = Text("Default: the reference.")
    revision = Text("The name of this issue, such as 'B'.")
    change = Text("What changed in this revision, for the history.", max_length=limits.MAX_TEXT_LENGTH)
    date = Text("Date of issue, as it should be printed. Default: the day of the assessment.")
    received = Text("The date on which the lab received the device or its data.")
    assessed = Text("The date or dates of the lab's work.")
    applicant = Text("The client's name and address.", max_length=limits.MAX_TEXT_LENGTH)
    antenna = Text("Such as 'PCB trace'.")
    signatory = Text("Another name for approved_by.")
    test_reports = Items(Text("A report number."), "Where the inputs come from.", least=0, most=_MOST_ITEMS)
    history = Items(
        Object(HistorySchema),
        "Earlier issues. This one is added if it is not listed.",
        least=0,
        most=_MOST_ITEMS,
    )
    remarks = Text("Deviations from the method, or anything else to say.", max_length=limits.MAX_TEXT_LENGTH)
    ised = Object(IsedSchema)
    modules = Items(
        Object(ModuleSchema), "For a host: the certified modules in it.", least=0, most=_MOST_ITEMS
    )
    instruments = Items(
        Object(InstrumentSchema), "The instruments and probes of its measurements.", least=0, most=_MOST_ITEMS
    )
    setup_pictures = Items(
        Object(SetupPictureSchema),
        f"Up to {limits.MAX_SETUP_PICTURES} pictures of its measurements.",
        least=0,
        most=limits.MAX_SETUP_PICTURES,
    )
