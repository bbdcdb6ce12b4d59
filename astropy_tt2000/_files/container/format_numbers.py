"""Numbers from the CDF Internal Format Description, under its names for them."""

# the types of internal record, which internal_records.py spells out
CDR, GDR, RVDR, ADR, AGREDR, VXR, VVR, ZVDR, AZEDR, CCR, CPR = range(1, 12)
CVVR = 13

# encodings
NETWORK, IBMPC, ARM_BIG = 1, 6, 18

# the second magic number
UNCOMPRESSED, COMPRESSED = bytes.fromhex("0000ffff"), bytes.fromhex("cccc0001")
