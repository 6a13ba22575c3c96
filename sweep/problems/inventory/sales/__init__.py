"""Reading a history of sales. docs/files.md states the rules.

The steps are: find the header (`header`), give each column a role (`roles`), drop the rows that
are no data (`rows`), turn the rest into lines of period, node, product and quantity (`lines`),
check that reading (`checks`), and add one product's lines up (`demand`).
"""
