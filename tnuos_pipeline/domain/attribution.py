"""What the publishers' licences ask to have shown wherever their data is used."""

ATTRIBUTIONS = (
    "Supported by National Energy SO Open Data",
    "Contains BMRS data © Elexon Limited copyright and database right",
)
