//! The corner functions against published exponents.
