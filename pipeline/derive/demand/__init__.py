"""Who travels: counts, ridership and modelled journeys, tied to the network."""
