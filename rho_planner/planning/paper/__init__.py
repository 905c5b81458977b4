"""The method of Zhang, Zeng and Zhang: the readable reference and the cross-check."""
