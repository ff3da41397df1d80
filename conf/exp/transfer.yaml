# @package _global_
parts: [transfer]
