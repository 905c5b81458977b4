"""Metadata lives here because colcon cannot read a [project] table in pyproject.toml."""

from glob import glob

from setuptools import find_packages, setup

NAME = "rho_planner"
NODES = (
    "planner_node",
    "aircraft_node",
    "link_node",
    "mavlink_node",
    "mavros_node",
    "coordinator_node",
    "bag_node",
    "replay_node",
)
ROS_WHEELS = ("rclpy[fastrtps]", "std-srvs", "ament-index-python")
ROS_MESSAGES = (
    "diagnostic",
    "geometry",
    "lifecycle",
    "nav",
    "rosgraph",
    "sensor",
    "std",
    "trajectory",
    "visualization",
)
BRIEFING = ["bokeh>=3.4", "jinja2>=3"]
GIS = ["pyogrio>=0.10"]
TESTING = [
    *BRIEFING,
    *GIS,
    "dask[distributed]",
    "hypothesis",
    "mavsdk>=4.1",
    "openpyxl",
    "playwright",
    "pytest",
    "pytest-timeout",
    "pytest-xdist>=3.2",
]
TYPED = ("defusedxml", "psutil", "PyYAML")

setup(
    name=NAME,
    version="0.1.0",
    description="Energy-efficient laps for data-collecting drones",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed", "formats/briefing/page.*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", glob("launch/*.py")),
        (f"share/{NAME}/config", glob("config/*.*")),
    ],
    install_requires=[
        "aerofiles>=1.5",
        "clarabel>=0.9",
        "cvxpy>=1.5",
        "defusedxml>=0.7",
        "matplotlib>=3.7",
        "numba>=0.59",
        "numpy>=1.24",
        "psutil>=5.9",
        "pydantic>=2.10",
        "pyproj>=3.4",
        "pyvrp>=0.11.3,<0.12",  # the last for Python 3.10; later ones have another interface
        "python-calamine>=0.4",
        "PyYAML>=6",
        "rasterio>=1.3",
        "rich>=13",
        "rosbags>=0.11",
        "scipy>=1.11",
        "scs>=3.2",
        "shapely>=2.1",
        "threadpoolctl>=3.1",
        "transforms3d>=0.4.2",
        "typer>=0.16",
    ],
    extras_require={
        "ros": [
            *(f"ros-{name}" for name in ROS_WHEELS),
            *(f"ros-{name}-msgs" for name in ROS_MESSAGES),
        ],
        "mavlink": ["pymavlink>=2.4.41", "pyserial>=3.5", "pyulog>=1.0"],
        "briefing": BRIEFING,
        "gis": GIS,
        "bench": ["casadi>=3.6"],
        "test": TESTING,  # colcon runs pytest only for a package that names it here
        "dev": [
            *TESTING,
            "import-linter>=2.18",
            "mypy",
            "ruff",
            *(f"types-{name}" for name in TYPED),
        ],
    },
    entry_points={
        "console_scripts": [
            f"rho-planner = {NAME}.__main__:main",
            f"prepare_launch = {NAME}.ros.launching.preparation:main",
            *(f"{node} = {NAME}.ros.main:{node}" for node in NODES),
        ]
    },
    zip_safe=False,
)
