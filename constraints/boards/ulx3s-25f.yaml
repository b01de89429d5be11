version: 1
like: ulx3s-85f
name: ulx3s-25f
title: ULX3S 25F with an FT232H module
id: 4
part: LFE5U-25F
