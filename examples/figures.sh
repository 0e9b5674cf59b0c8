#!/bin/sh
# Redraws the papers' analytical figures: sh examples/figures.sh [FOLDER]
#
# Each figure becomes an image, a page and its rows. The fixed settings are the papers'. The ranges
# are ours, because the texts available to us have no figures to read them from.
set -eu
folder=${1:-figures}
exactq=${EXACTQ:-exactq}
mkdir -p "$folder"

figure() {
    name=$folder/$1
    shift
    "$exactq" sweep "$@" --values-only -o "$name.csv" --report "$name.svg" --report "$name.html"
    echo "$name.svg"
}

# The optical packet switch. The defaults are the paper's 80 sources, 8 wavelengths and 10 Gbit/s.
# The second class's rate is 500 packets/s above the first's, as in its tables.
rates="rates=0,0 rates.1=500..2000:7 rates.2=rates.1+500"
figure ops-08-09 ops-dropping $rates drop=0,0 drop.1=0..0.2:21 --output blocking
figure ops-10-11 ops-reservation $rates reserved=0,0 reserved.1=0..7 --output blocking
figure ops-12-13 ops-threshold $rates drop=0.05,0 reserved=0,0 reserved.1=0..7 --output blocking
figure ops-14 ops-delay-low rates=300,500 lines=1..12 line_length=5000 --output blocking
figure ops-15 ops-delay-low rates=300,500 lines=4 line_length=500..10000:39 --output blocking
figure ops-16-17 ops-delay-high threshold=1..7 $rates --output blocking
equal="rates=0,0,0 rates.1=10..500:50 rates.2=rates.1 rates.3=rates.1"
figure ops-18 ops-single $equal drop=0.02,0.01,0 --output blocking
figure ops-19 ops-preemption $equal preempt=0.1,0.2 --output blocking

# The passive optical network: the load of class 1 at which stability ends, against the load of
# class 2. Figure 5 is a simulation; its analytical part is the mean share of overhead.
figure pon-05 pon onus=10..500:50 wavelengths=onus/2 --output overhead_share
edge="loads=0,0 loads.2=0..0.65:66 --output boundary.1"
figure pon-06 pon-two-class share=1/2 wavelength_ratio=1/2 $edge
figure pon-07 pon-two-class share=1/4 wavelength_ratio=1/2 $edge
figure pon-08 pon-two-class share=2/5 wavelength_ratio=2/5 overhead_ratio=0..0.45:4 $edge

# Survivability. The defaults are the paper's 30 and 33 packets/s and 10 paths.
figure survivability-03 survivability link_failure=0..1:51 \
    nodes=20 buffer=20 loss_threshold=2 delay_threshold=4 --output survivability
figure survivability-04 survivability buffer=1..100 \
    nodes=20 link_failure=0.01 loss_threshold=5 delay_threshold=3 --output survivability
figure survivability-05 survivability nodes=3..100 \
    buffer=10 link_failure=0.01 loss_threshold=5 delay_threshold=2 --output survivability

# The MPLS and N-GREEN texts give no settings for figures. This one follows the MPLS tables.
figure mpls-release-timer mpls release_timer=0.002..0.05:25 \
    --output throughput,setup_rate,utilization
