"""What real plant adds to a redundancy model: common causes, repair, and costs after the purchase."""
