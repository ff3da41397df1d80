# @package _global_
parts: [replication]
