"""The order in which people expect names."""

from natsort import natsort_keygen, ns

# A sort key: User_2 comes before User_10, and case does not matter.
natural = natsort_keygen(alg=ns.IGNORECASE)
