from ._streams import recorder

record = recorder("refusals")
