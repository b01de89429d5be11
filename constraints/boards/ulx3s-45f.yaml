version: 1
like: ulx3s-85f
name: ulx3s-45f
title: ULX3S 45F with an FT232H module
id: 5
part: LFE5U-45F
