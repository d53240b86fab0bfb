"""What a model file may hold. Classes are named as text, so that only those in use get imported."""

# The table that describes a structure, and its subclass of `Structure`.
STRUCTURES: dict[str, str] = {
    "section": "traglast.section.model:Section",
    "slab": "traglast.slab.model:Slab",
    "frame": "traglast.frame.model:Frame",
    "tie": "traglast.tie.model:Tie",
    "wall": "traglast.wall.model:Wall",
    "membrane": "traglast.membrane.model:Membrane",
    "hinge": "traglast.hinge.model:Hinge",
}

# For each structure, the `kind` of an analysis and its subclass of `Analysis`.
ANALYSES: dict[str, dict[str, str]] = {
    "section": {
        "state": "traglast.section.analyses:StateAnalysis",
        "limit": "traglast.section.analyses:LimitAnalysis",
        "interaction": "traglast.section.analyses:CurveAnalysis",
        "surface": "traglast.section.analyses:SurfaceAnalysis",
        "moment-curvature": "traglast.section.analyses:CurvatureAnalysis",
        "properties": "traglast.section.analyses:PropertiesAnalysis",
        "design": "traglast.section.analyses:DesignAnalysis",
        "cracks": "traglast.section.crack_analyses:CrackAnalysis",
        "flexural-strength": "traglast.section.crack_analyses:FlexuralAnalysis",
        "load-strain": "traglast.column.analyses:LoadStrainAnalysis",
        "hoop-spacing": "traglast.column.analyses:HoopSpacingAnalysis",
    },
    "tie": {
        "state": "traglast.tie.analyses:TieStateAnalysis",
        "minimum-reinforcement": "traglast.tie.analyses:MinimumAnalysis",
    },
    "frame": {
        "collapse": "traglast.frame.analyses:FrameCollapseAnalysis",
        "shakedown": "traglast.frame.analyses:ShakedownAnalysis",
        "state": "traglast.frame.analyses:FrameStateAnalysis",
        "limit": "traglast.frame.analyses:FrameLimitAnalysis",
        "stress-field": "traglast.frame.analyses:StressFieldAnalysis",
    },
    "slab": {
        "collapse": "traglast.slab.analyses:SlabCollapse",
        "yield-lines": "traglast.slab.analyses:YieldLineAnalysis",
        "strips": "traglast.slab.analyses:StripAnalysis",
        "reinforcement": "traglast.slab.analyses:SlabDesign",
    },
    "wall": {
        "collapse": "traglast.wall.analyses:WallCollapse",
        "reinforcement": "traglast.wall.analyses:WallDesign",
    },
    "membrane": {
        "strength": "traglast.membrane.analyses:StrengthAnalysis",
        "reinforcement": "traglast.membrane.analyses:SteelAnalysis",
        "sandwich": "traglast.membrane.analyses:SandwichAnalysis",
        "state": "traglast.membrane.cracked_analyses:StateAnalysis",
        "response": "traglast.membrane.cracked_analyses:ResponseAnalysis",
    },
    "hinge": {
        "capacity": "traglast.hinge.analyses:CapacityAnalysis",
        "rotation": "traglast.hinge.analyses:RotationAnalysis",
        "check": "traglast.hinge.analyses:CheckAnalysis",
    },
}
