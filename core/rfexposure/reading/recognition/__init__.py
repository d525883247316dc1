"""From a picture to words and ruled cells. Only `results` and `recogniser` can be imported without the extra `ocr`."""
