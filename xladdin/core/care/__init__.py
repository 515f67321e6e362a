"""Long-term care: the illness-death model whose mortality in care depends on time in care."""
