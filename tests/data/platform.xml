<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "simgrid.dtd">
<platform version="4.1">
  <zone id="world" routing="Full">
    <zone id="office" routing="Full">
      <host id="front" speed="2Gf" core="2"/>
    </zone>
    <cluster id="flat" prefix="node-" suffix="" radical="1-4,9" speed="1Gf" bw="125MBps" lat="1ms" router_id="gate"/>
    <cluster id="tree" prefix="leaf-" suffix="" radical="0-3" speed="1Gf" bw="1Gbps" lat="50us"
             topology="FAT_TREE" topo_parameters="2;2,2;1,2;1,1"/>
    <link id="wide" bandwidth="10MBps" latency="20ms"/>
    <zoneRoute src="office" dst="flat" gw_src="front" gw_dst="gate"><link_ctn id="wide"/></zoneRoute>
  </zone>
</platform>
