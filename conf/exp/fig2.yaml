# @package _global_
parts: [fig2]
