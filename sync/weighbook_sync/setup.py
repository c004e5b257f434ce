"""The set-up data that a client needs in order to record entries offline."""

from marshmallow import Schema, fields


class EnterpriseSchema(Schema):
    id = fields.String()
    name = fields.String()
    time_zone = fields.String()
    cutoff_day = fields.Integer(
        allow_none=True, metadata={"description": "A month's last day; null for calendar months"}
    )
    photo_kinds = fields.List(
        fields.String(), metadata={"description": "The entry kinds that need a photo"}
    )


class NamedSchema(Schema):
    id = fields.String()
    name = fields.String()
    retired = fields.Boolean()


class FacilitySchema(NamedSchema):
    process_id = fields.String(allow_none=True)


class StoreSchema(NamedSchema):
    is_line = fields.Boolean(metadata={"description": "A pipe or cable, which holds no stock"})


class MaterialSchema(NamedSchema):
    category = fields.String(
        allow_none=True,
        metadata={
            "description": "fuel, carbonate, organics, feedstock, product, power, steam, "
            "hot_water, heat, co2 or other; null while unclassified"
        },
    )
    unit = fields.String(metadata={"description": "t, 万Nm3, MWh, GJ or kVAh"})
    density = fields.Decimal(
        as_string=True, allow_none=True, metadata={"description": "kg/L; allows litres"}
    )
    store_id = fields.String(allow_none=True, metadata={"description": "Its usual store"})
    usual_max = fields.Decimal(
        as_string=True,
        allow_none=True,
        metadata={"description": "The largest plausible weighing, in the material's unit"},
    )


class SupplySchema(Schema):
    """The defaults of one material in one store."""

    material_id = fields.String()
    store_id = fields.String()
    use = fields.String(allow_none=True)
    process_id = fields.String(allow_none=True)


class InstrumentSchema(NamedSchema):
    code = fields.String(metadata={"description": "The plant's own number for it"})
    kind = fields.String(
        metadata={
            "description": "scale or analyser; or a meter: belt_scale, power_meter, gas_meter, "
            "oil_meter, steam_meter, hot_water_meter, heat_meter, offgas_meter"
        }
    )
    in_service = fields.Boolean()
    due_on = fields.Date(allow_none=True, metadata={"description": "Last day of its calibration"})
    capacity_t = fields.Decimal(as_string=True, allow_none=True)
    unit = fields.String(allow_none=True, metadata={"description": "Of reading × multiplier"})
    multiplier = fields.Decimal(as_string=True)
    rollover_at = fields.Decimal(
        as_string=True, allow_none=True, metadata={"description": "Where the dial returns to zero"}
    )


class PinSchema(Schema):
    """PBKDF2-HMAC-SHA256 of the PIN, 32 bytes. Salt and hash are hex."""

    salt = fields.String()
    iterations = fields.Integer()
    hash = fields.String()


class OperatorSchema(NamedSchema):
    pin = fields.Nested(PinSchema, allow_none=True)


class SetupSchema(Schema):
    enterprise = fields.Nested(EnterpriseSchema)
    processes = fields.List(fields.Nested(NamedSchema))
    facilities = fields.List(fields.Nested(FacilitySchema))
    stores = fields.List(fields.Nested(StoreSchema))
    materials = fields.List(fields.Nested(MaterialSchema))
    supplies = fields.List(fields.Nested(SupplySchema))
    suppliers = fields.List(fields.Nested(NamedSchema))
    instruments = fields.List(fields.Nested(InstrumentSchema))
    operators = fields.List(fields.Nested(OperatorSchema))
