from ._streams import recorder

record = recorder("sessions")
