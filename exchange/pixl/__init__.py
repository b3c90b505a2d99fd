"""The PIXL price-improvement auction."""
