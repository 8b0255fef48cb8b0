"""The ranks of a module: signed barcodes, and generalised ranks on intervals."""

from .barcodes import KINDS, SignedBarcode, signed_barcode
from .generalized import generalized_rank

__all__ = ["KINDS", "SignedBarcode", "generalized_rank", "signed_barcode"]
