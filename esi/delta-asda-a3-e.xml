<?xml version="1.0" encoding="UTF-8"?>
<!--
  Delta ASDA-A3-E servo drive.
  Written by the servobus project from published facts. This is not the vendor's file,
  and it has not run on a real drive. Vendor parameters (0x2xxx) are left out.

  Types, sizes, access and PDOs agree with the vendor's ESI. Defaults and ranges of 0x6xxx are
  those that the manual gives for the CANopen model, and for P1.044 and P1.045 (0x6093).
  0x6502 has no published value: ask the drive.
-->
<EtherCATInfo xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="EtherCATInfo.xsd" Version="1.6">
  <Vendor><Id>#x000001DD</Id><Name>Delta Electronics</Name></Vendor>
  <Descriptions>
    <Groups><Group><Type>ServoDrive</Type><Name LcId="1033">Servo drives</Name></Group></Groups>
    <Devices>
      <Device Physics="YY">
        <Type ProductCode="#x00006010" RevisionNo="#x00030000">ASDA-A3-E CoE Drive</Type>
        <Name LcId="1033">Delta ASDA-A3-E servo drive</Name>
        <Info>
          <StateMachine>
            <Timeout><PreopTimeout>3000</PreopTimeout><SafeopOpTimeout>10000</SafeopOpTimeout><BackToInitTimeout>5000</BackToInitTimeout><BackToSafeopTimeout>200</BackToSafeopTimeout></Timeout>
            <Behavior StartToSafeopNoSync="true"/>
          </StateMachine>
          <Mailbox><Timeout><RequestTimeout>100</RequestTimeout><ResponseTimeout>2000</ResponseTimeout></Timeout></Mailbox>
        </Info>
        <GroupType>ServoDrive</GroupType>
        <Profile>
          <ProfileNo>402</ProfileNo>
          <Dictionary>
            <DataTypes>
              <DataType><Name>BOOL</Name><BitSize>1</BitSize></DataType>
              <DataType><Name>SINT</Name><BitSize>8</BitSize></DataType>
              <DataType><Name>USINT</Name><BitSize>8</BitSize></DataType>
              <DataType><Name>INT</Name><BitSize>16</BitSize></DataType>
              <DataType><Name>UINT</Name><BitSize>16</BitSize></DataType>
              <DataType><Name>DINT</Name><BitSize>32</BitSize></DataType>
              <DataType><Name>UDINT</Name><BitSize>32</BitSize></DataType>
              <DataType><Name>DT1018</Name><BitSize>144</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Vendor ID</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Product code</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>48</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>3</SubIdx><Name>Revision number</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>80</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>4</SubIdx><Name>Serial number</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>112</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT1600</Name><BitSize>272</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Number of entries</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Entry 1</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Entry 2</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>48</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>3</SubIdx><Name>Entry 3</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>80</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>4</SubIdx><Name>Entry 4</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>112</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>5</SubIdx><Name>Entry 5</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>144</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>6</SubIdx><Name>Entry 6</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>176</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>7</SubIdx><Name>Entry 7</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>208</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>8</SubIdx><Name>Entry 8</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>240</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT1C00ARR</Name><BaseType>USINT</BaseType><BitSize>32</BitSize><ArrayInfo><LBound>1</LBound><Elements>4</Elements></ArrayInfo></DataType>
              <DataType><Name>DT1C00</Name><BitSize>48</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><Name>Elements</Name><Type>DT1C00ARR</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT1C12ARR</Name><BaseType>UINT</BaseType><BitSize>32</BitSize><ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
              <DataType><Name>DT1C12</Name><BitSize>48</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Number of entries</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><Name>Elements</Name><Type>DT1C12ARR</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT1C32</Name><BitSize>400</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Synchronisation type</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>32</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>4</SubIdx><Name>Synchronisation types supported</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>96</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>5</SubIdx><Name>Minimum cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>112</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>6</SubIdx><Name>Calc and copy time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>144</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>8</SubIdx><Name>Get cycle time</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>208</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>9</SubIdx><Name>Delay time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>224</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>10</SubIdx><Name>Sync0 cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>256</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>11</SubIdx><Name>Cycle time too small</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>288</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>12</SubIdx><Name>SM event missed</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>320</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>32</SubIdx><Name>Sync error</Name><Type>BOOL</Type><BitSize>1</BitSize><BitOffs>384</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT1C33</Name><BitSize>400</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Synchronisation type</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>32</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>4</SubIdx><Name>Synchronisation types supported</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>96</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>5</SubIdx><Name>Minimum cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>112</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>6</SubIdx><Name>Calc and copy time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>144</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>8</SubIdx><Name>Get cycle time</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>208</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>9</SubIdx><Name>Delay time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>224</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>10</SubIdx><Name>Sync0 cycle time</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>256</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>11</SubIdx><Name>Cycle time too small</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>288</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>12</SubIdx><Name>SM event missed</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>320</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>32</SubIdx><Name>Sync error</Name><Type>BOOL</Type><BitSize>1</BitSize><BitOffs>384</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
              </DataType>
              <DataType><Name>DT607D</Name><BitSize>80</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Min position limit</Name><Type>DINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Max position limit</Name><Type>DINT</Type><BitSize>32</BitSize><BitOffs>48</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
              </DataType>
              <DataType><Name>DT6093</Name><BitSize>80</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Numerator</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Feed constant</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>48</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
              </DataType>
              <DataType><Name>DT6099</Name><BitSize>80</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Speed during search for switch</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Speed during search for zero</Name><Type>UDINT</Type><BitSize>32</BitSize><BitOffs>48</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
              </DataType>
              <DataType><Name>DT60C1</Name><BitSize>64</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Set-point 1</Name><Type>DINT</Type><BitSize>32</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Set-point 2</Name><Type>UINT</Type><BitSize>16</BitSize><BitOffs>48</BitOffs><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></SubItem>
              </DataType>
              <DataType><Name>DT60C2</Name><BitSize>48</BitSize>
                <SubItem><SubIdx>0</SubIdx><Name>Highest sub-index</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>0</BitOffs><Flags><Access>ro</Access></Flags></SubItem>
                <SubItem><SubIdx>1</SubIdx><Name>Interpolation time period value</Name><Type>USINT</Type><BitSize>8</BitSize><BitOffs>16</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
                <SubItem><SubIdx>2</SubIdx><Name>Interpolation time index</Name><Type>SINT</Type><BitSize>8</BitSize><BitOffs>32</BitOffs><Flags><Access>rw</Access></Flags></SubItem>
              </DataType>
            </DataTypes>
            <Objects>
              <Object><Index>#x1000</Index><Name>Device type</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>#x04020192</DefaultValue></Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x1001</Index><Name>Error register</Name><Type>USINT</Type><BitSize>8</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x1018</Index><Name>Identity</Name><Type>DT1018</Type><BitSize>144</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>4</DefaultValue></Info></SubItem>
                <SubItem><Name>Vendor ID</Name><Info><DefaultValue>#x1DD</DefaultValue></Info></SubItem>
                <SubItem><Name>Product code</Name><Info><DefaultValue>#x6010</DefaultValue></Info></SubItem>
                <SubItem><Name>Revision number</Name><Info><DefaultValue>#x00030000</DefaultValue></Info></SubItem>
                <SubItem><Name>Serial number</Name><Info/></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x1600</Index><Name>RxPDO 1 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>4</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60400010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x607A0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x60FF0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60B80010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1601</Index><Name>RxPDO 2 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>5</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60400010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x607A0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x60FF0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60710010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60B80010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1602</Index><Name>RxPDO 3 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>6</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60400010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x607A0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x60FF0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60710010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60600008</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60B80010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1603</Index><Name>RxPDO 4 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>8</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60400010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x607A0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x60FF0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60710010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60600008</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60E00010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>#x60E10010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>#x60B80010</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1A00</Index><Name>TxPDO 1 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>6</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60410010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x60640020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x606C0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60B90010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60BA0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60FD0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1A01</Index><Name>TxPDO 2 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>7</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60410010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x60640020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x606C0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60770010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60B90010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60BA0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>#x60FD0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1A02</Index><Name>TxPDO 3 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>8</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60410010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x60640020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x606C0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60770010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60610008</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60B90010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>#x60BA0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>#x60FD0020</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1A03</Index><Name>TxPDO 4 mapping</Name><Type>DT1600</Type><BitSize>272</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>8</MaxValue><DefaultValue>8</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 1</Name><Info><DefaultValue>#x60410010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 2</Name><Info><DefaultValue>#x60640020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 3</Name><Info><DefaultValue>#x60770010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 4</Name><Info><DefaultValue>#x60610008</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 5</Name><Info><DefaultValue>#x60B90010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 6</Name><Info><DefaultValue>#x60BA0020</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 7</Name><Info><DefaultValue>#x603F0010</DefaultValue></Info></SubItem>
                <SubItem><Name>Entry 8</Name><Info><DefaultValue>#x60FD0020</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1C00</Index><Name>Sync manager communication type</Name><Type>DT1C00</Type><BitSize>48</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>4</DefaultValue></Info></SubItem>
                <SubItem><Name>Sync manager 0</Name><Info><DefaultValue>1</DefaultValue></Info></SubItem>
                <SubItem><Name>Sync manager 1</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Sync manager 2</Name><Info><DefaultValue>3</DefaultValue></Info></SubItem>
                <SubItem><Name>Sync manager 3</Name><Info><DefaultValue>4</DefaultValue></Info></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x1C12</Index><Name>RxPDO assignment</Name><Type>DT1C12</Type><BitSize>48</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>2</MaxValue><DefaultValue>1</DefaultValue></Info></SubItem>
                <SubItem><Name>PDO 1</Name><Info><MinValue>#x1600</MinValue><MaxValue>#x1603</MaxValue><DefaultValue>#x1601</DefaultValue></Info></SubItem>
                <SubItem><Name>PDO 2</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1C13</Index><Name>TxPDO assignment</Name><Type>DT1C12</Type><BitSize>48</BitSize><Info>
                <SubItem><Name>Number of entries</Name><Info><MinValue>0</MinValue><MaxValue>2</MaxValue><DefaultValue>1</DefaultValue></Info></SubItem>
                <SubItem><Name>PDO 1</Name><Info><MinValue>#x1A00</MinValue><MaxValue>#x1A03</MaxValue><DefaultValue>#x1A01</DefaultValue></Info></SubItem>
                <SubItem><Name>PDO 2</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
              </Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x1C32</Index><Name>Output synchronisation</Name><Type>DT1C32</Type><BitSize>400</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>32</DefaultValue></Info></SubItem>
                <SubItem><Name>Synchronisation type</Name><Info/></SubItem>
                <SubItem><Name>Cycle time</Name><Info/></SubItem>
                <SubItem><Name>Synchronisation types supported</Name><Info/></SubItem>
                <SubItem><Name>Minimum cycle time</Name><Info/></SubItem>
                <SubItem><Name>Calc and copy time</Name><Info/></SubItem>
                <SubItem><Name>Get cycle time</Name><Info/></SubItem>
                <SubItem><Name>Delay time</Name><Info/></SubItem>
                <SubItem><Name>Sync0 cycle time</Name><Info/></SubItem>
                <SubItem><Name>Cycle time too small</Name><Info/></SubItem>
                <SubItem><Name>SM event missed</Name><Info/></SubItem>
                <SubItem><Name>Sync error</Name><Info/></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x1C33</Index><Name>Input synchronisation</Name><Type>DT1C33</Type><BitSize>400</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>32</DefaultValue></Info></SubItem>
                <SubItem><Name>Synchronisation type</Name><Info/></SubItem>
                <SubItem><Name>Cycle time</Name><Info/></SubItem>
                <SubItem><Name>Synchronisation types supported</Name><Info/></SubItem>
                <SubItem><Name>Minimum cycle time</Name><Info/></SubItem>
                <SubItem><Name>Calc and copy time</Name><Info/></SubItem>
                <SubItem><Name>Get cycle time</Name><Info/></SubItem>
                <SubItem><Name>Delay time</Name><Info/></SubItem>
                <SubItem><Name>Sync0 cycle time</Name><Info/></SubItem>
                <SubItem><Name>Cycle time too small</Name><Info/></SubItem>
                <SubItem><Name>SM event missed</Name><Info/></SubItem>
                <SubItem><Name>Sync error</Name><Info/></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x603F</Index><Name>Error code</Name><Type>UINT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6040</Index><Name>Controlword</Name><Type>UINT</Type><BitSize>16</BitSize><Info><DefaultValue>#x0004</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6041</Index><Name>Statusword</Name><Type>UINT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x605B</Index><Name>Shutdown option code</Name><Type>INT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x605E</Index><Name>Fault reaction option code</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>rw</Access></Flags></Object>
              <Object><Index>#x6060</Index><Name>Modes of operation</Name><Type>SINT</Type><BitSize>8</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6061</Index><Name>Modes of operation display</Name><Type>SINT</Type><BitSize>8</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6062</Index><Name>Position demand value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6063</Index><Name>Position actual internal value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6064</Index><Name>Position actual value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6065</Index><Name>Following error window</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>3840000</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6067</Index><Name>Position window</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>100</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6068</Index><Name>Position window time</Name><Type>UINT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x606B</Index><Name>Velocity demand value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x606C</Index><Name>Velocity actual value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x606D</Index><Name>Velocity window</Name><Type>UINT</Type><BitSize>16</BitSize><Info><MinValue>0</MinValue><MaxValue>3000</MaxValue><DefaultValue>100</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x606E</Index><Name>Velocity window time</Name><Type>UINT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x606F</Index><Name>Velocity threshold</Name><Type>UINT</Type><BitSize>16</BitSize><Info><MinValue>0</MinValue><MaxValue>2000</MaxValue><DefaultValue>100</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6071</Index><Name>Target torque</Name><Type>INT</Type><BitSize>16</BitSize><Info><MinValue>-3000</MinValue><MaxValue>3000</MaxValue><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6072</Index><Name>Max torque</Name><Type>UINT</Type><BitSize>16</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6074</Index><Name>Torque demand</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6075</Index><Name>Motor rated current</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6076</Index><Name>Motor rated torque</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6077</Index><Name>Torque actual value</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x6078</Index><Name>Current actual value</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x607A</Index><Name>Target position</Name><Type>DINT</Type><BitSize>32</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x607C</Index><Name>Home offset</Name><Type>DINT</Type><BitSize>32</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x607D</Index><Name>Software position limit</Name><Type>DT607D</Type><BitSize>80</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Min position limit</Name><Info/></SubItem>
                <SubItem><Name>Max position limit</Name><Info/></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x607F</Index><Name>Max profile velocity</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6080</Index><Name>Max motor speed</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6081</Index><Name>Profile velocity</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>10000</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6083</Index><Name>Profile acceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>1</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6084</Index><Name>Profile deceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>1</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6085</Index><Name>Quick stop deceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>1</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6086</Index><Name>Motion profile type</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6087</Index><Name>Torque slope</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>0</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6093</Index><Name>Position factor</Name><Type>DT6093</Type><BitSize>80</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Numerator</Name><Info><MinValue>1</MinValue><MaxValue>536870911</MaxValue><DefaultValue>16777216</DefaultValue></Info></SubItem>
                <SubItem><Name>Feed constant</Name><Info><MinValue>1</MinValue><MaxValue>2147483647</MaxValue><DefaultValue>100000</DefaultValue></Info></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x6098</Index><Name>Homing method</Name><Type>SINT</Type><BitSize>8</BitSize><Info><MinValue>0</MinValue><MaxValue>35</MaxValue><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6099</Index><Name>Homing speeds</Name><Type>DT6099</Type><BitSize>80</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Speed during search for switch</Name><Info><MinValue>1</MinValue><MaxValue>2000</MaxValue><DefaultValue>100</DefaultValue></Info></SubItem>
                <SubItem><Name>Speed during search for zero</Name><Info><MinValue>1</MinValue><MaxValue>500</MaxValue><DefaultValue>20</DefaultValue></Info></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x609A</Index><Name>Homing acceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>100</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60B0</Index><Name>Position offset</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60B1</Index><Name>Velocity offset</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60B2</Index><Name>Torque offset</Name><Type>INT</Type><BitSize>16</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60B8</Index><Name>Touch probe function</Name><Type>UINT</Type><BitSize>16</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60B9</Index><Name>Touch probe status</Name><Type>UINT</Type><BitSize>16</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60BA</Index><Name>Touch probe 1 positive edge</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60BB</Index><Name>Touch probe 1 negative edge</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60BC</Index><Name>Touch probe 2 positive edge</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60BD</Index><Name>Touch probe 2 negative edge</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60C0</Index><Name>Interpolation sub mode select</Name><Type>INT</Type><BitSize>16</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60C1</Index><Name>Interpolation data record</Name><Type>DT60C1</Type><BitSize>64</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Set-point 1</Name><Info><DefaultValue>0</DefaultValue></Info></SubItem>
                <SubItem><Name>Set-point 2</Name><Info/></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x60C2</Index><Name>Interpolation time period</Name><Type>DT60C2</Type><BitSize>48</BitSize><Info>
                <SubItem><Name>Highest sub-index</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem>
                <SubItem><Name>Interpolation time period value</Name><Info><DefaultValue>1</DefaultValue></Info></SubItem>
                <SubItem><Name>Interpolation time index</Name><Info><MinValue>-128</MinValue><MaxValue>63</MaxValue><DefaultValue>-3</DefaultValue></Info></SubItem>
              </Info><Flags><Access>ro</Access></Flags></Object>
              <Object><Index>#x60C5</Index><Name>Max acceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>1</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60C6</Index><Name>Max deceleration</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><MinValue>1</MinValue><MaxValue>65500</MaxValue><DefaultValue>200</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60E0</Index><Name>Positive torque limit value</Name><Type>UINT</Type><BitSize>16</BitSize><Info><MinValue>0</MinValue><MaxValue>3000</MaxValue><DefaultValue>3000</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60E1</Index><Name>Negative torque limit value</Name><Type>UINT</Type><BitSize>16</BitSize><Info><MinValue>0</MinValue><MaxValue>3000</MaxValue><DefaultValue>3000</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60F2</Index><Name>Positioning option code</Name><Type>UINT</Type><BitSize>16</BitSize><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x60F4</Index><Name>Following error actual value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60FC</Index><Name>Position demand internal value</Name><Type>DINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60FD</Index><Name>Digital inputs</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
              <Object><Index>#x60FF</Index><Name>Target velocity</Name><Type>DINT</Type><BitSize>32</BitSize><Info><DefaultValue>0</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
              <Object><Index>#x6502</Index><Name>Supported drive modes</Name><Type>UDINT</Type><BitSize>32</BitSize><Flags><Access>ro</Access><PdoMapping>T</PdoMapping></Flags></Object>
            </Objects>
          </Dictionary>
        </Profile>
        <Fmmu>Outputs</Fmmu>
        <Fmmu>Inputs</Fmmu>
        <Fmmu>MBoxState</Fmmu>
        <Sm MinSize="34" MaxSize="192" DefaultSize="128" StartAddress="#x1000" ControlByte="#x36" Enable="1">MBoxOut</Sm>
        <Sm MinSize="34" MaxSize="192" DefaultSize="128" StartAddress="#x10C0" ControlByte="#x32" Enable="1">MBoxIn</Sm>
        <Sm MinSize="1" MaxSize="256" DefaultSize="14" StartAddress="#x1180" ControlByte="#x24" Enable="1">Outputs</Sm>
        <Sm MinSize="1" MaxSize="256" DefaultSize="22" StartAddress="#x1480" ControlByte="#x00" Enable="1">Inputs</Sm>
        <RxPdo Fixed="false">
          <Index>#x1600</Index><Name>RxPDO 1 mapping</Name><Exclude>#x1601</Exclude><Exclude>#x1602</Exclude><Exclude>#x1603</Exclude>
          <Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x607A</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target position</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target velocity</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60B8</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe function</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="false" Sm="2">
          <Index>#x1601</Index><Name>RxPDO 2 mapping</Name><Exclude>#x1600</Exclude><Exclude>#x1602</Exclude><Exclude>#x1603</Exclude>
          <Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x607A</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target position</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target velocity</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6071</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Target torque</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x60B8</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe function</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="false">
          <Index>#x1602</Index><Name>RxPDO 3 mapping</Name><Exclude>#x1600</Exclude><Exclude>#x1601</Exclude><Exclude>#x1603</Exclude>
          <Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x607A</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target position</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target velocity</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6071</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Target torque</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x6060</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation</Name><DataType>SINT</DataType></Entry>
          <Entry><Index>#x60B8</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe function</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="false">
          <Index>#x1603</Index><Name>RxPDO 4 mapping</Name><Exclude>#x1600</Exclude><Exclude>#x1601</Exclude><Exclude>#x1602</Exclude>
          <Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x607A</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target position</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Target velocity</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6071</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Target torque</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x6060</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation</Name><DataType>SINT</DataType></Entry>
          <Entry><Index>#x60E0</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Positive torque limit value</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60E1</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Negative torque limit value</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60B8</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe function</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <TxPdo Fixed="false">
          <Index>#x1A00</Index><Name>TxPDO 1 mapping</Name><Exclude>#x1A01</Exclude><Exclude>#x1A02</Exclude><Exclude>#x1A03</Exclude>
          <Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Statusword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x606C</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Velocity actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60B9</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe status</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60BA</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Touch probe 1 positive edge</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FD</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Digital inputs</Name><DataType>UDINT</DataType></Entry>
        </TxPdo>
        <TxPdo Fixed="false" Sm="3">
          <Index>#x1A01</Index><Name>TxPDO 2 mapping</Name><Exclude>#x1A00</Exclude><Exclude>#x1A02</Exclude><Exclude>#x1A03</Exclude>
          <Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Statusword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x606C</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Velocity actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6077</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Torque actual value</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x60B9</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe status</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60BA</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Touch probe 1 positive edge</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FD</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Digital inputs</Name><DataType>UDINT</DataType></Entry>
        </TxPdo>
        <TxPdo Fixed="false">
          <Index>#x1A02</Index><Name>TxPDO 3 mapping</Name><Exclude>#x1A00</Exclude><Exclude>#x1A01</Exclude><Exclude>#x1A03</Exclude>
          <Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Statusword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x606C</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Velocity actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6077</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Torque actual value</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x6061</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation display</Name><DataType>SINT</DataType></Entry>
          <Entry><Index>#x60B9</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe status</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60BA</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Touch probe 1 positive edge</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x60FD</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Digital inputs</Name><DataType>UDINT</DataType></Entry>
        </TxPdo>
        <TxPdo Fixed="false">
          <Index>#x1A03</Index><Name>TxPDO 4 mapping</Name><Exclude>#x1A00</Exclude><Exclude>#x1A01</Exclude><Exclude>#x1A02</Exclude>
          <Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Statusword</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position actual value</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x6077</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Torque actual value</Name><DataType>INT</DataType></Entry>
          <Entry><Index>#x6061</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name>Modes of operation display</Name><DataType>SINT</DataType></Entry>
          <Entry><Index>#x60B9</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Touch probe status</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60BA</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Touch probe 1 positive edge</Name><DataType>DINT</DataType></Entry>
          <Entry><Index>#x603F</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Error code</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x60FD</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Digital inputs</Name><DataType>UDINT</DataType></Entry>
        </TxPdo>
        <Mailbox DataLinkLayer="true">
          <CoE SdoInfo="true" PdoAssign="true" PdoConfig="true" PdoUpload="false" CompleteAccess="false">
            <InitCmd><Transition>PS</Transition><Index>#x6060</Index><SubIndex>0</SubIndex><Data>08</Data><Comment>Cyclic synchronous position</Comment></InitCmd>
            <InitCmd><Transition>PS</Transition><Index>#x60C2</Index><SubIndex>1</SubIndex><Data>01</Data><Comment>Period of 1 ms: value</Comment></InitCmd>
            <InitCmd><Transition>PS</Transition><Index>#x60C2</Index><SubIndex>2</SubIndex><Data>FD</Data><Comment>Period of 1 ms: exponent</Comment></InitCmd>
          </CoE>
        </Mailbox>
        <Dc Unknown64Bit="true">
          <OpMode><Name>DC</Name><Desc>Synchronous with SYNC0</Desc><AssignActivate>#x0300</AssignActivate><CycleTimeSync0 Factor="1">0</CycleTimeSync0><ShiftTimeSync0>0</ShiftTimeSync0></OpMode>
          <OpMode><Name>FreeRun</Name><Desc>Not synchronised</Desc><AssignActivate>#x0000</AssignActivate></OpMode>
        </Dc>
        <Eeprom><ByteSize>512</ByteSize><ConfigData>08000066E8030000000000000000</ConfigData></Eeprom>
      </Device>
    </Devices>
  </Descriptions>
</EtherCATInfo>
