"""The places where a study's runs are made: this process, this machine or a Dask cluster.

A new one is a class that meets `base.Pool`, in a module of its own. The study's runner chooses among them.
"""
