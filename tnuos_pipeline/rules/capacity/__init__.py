"""Stations and capacity: TEC through time, liability and technologies."""
