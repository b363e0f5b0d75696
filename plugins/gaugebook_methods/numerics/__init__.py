"""Mathematics on arrays, with no sentences or figures. It trusts its input: `functions` checks it.

scipy is imported inside the functions that use it, so that listing the methods stays quick.
"""
