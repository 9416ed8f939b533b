#!/bin/sh
fpm run --profile release --flag "$(pkg-config --cflags casteljau)" --link-flag "$(pkg-config --libs casteljau)"
