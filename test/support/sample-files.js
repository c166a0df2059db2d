/** A small drive, with names that need more than ASCII. */
const sampleEds = (name = 'Température °C') => `[DeviceInfo]
VendorName=Example
VendorNumber=0x123
ProductName=Small drive
ProductNumber=7

[1000]
ParameterName=Device type
DataType=0x0007
AccessType=ro
DefaultValue=0x00020192

[1014]
ParameterName=COB-ID EMCY
DataType=0x0007
AccessType=rw
DefaultValue=$NODEID+0x80

[2000]
ParameterName=${name}
DataType=0x0003
AccessType=rww
DefaultValue=0xFFFF
`;

const item = (subindex, name, type, access) =>
  `<SubItem>${subindex === undefined ? '' : `<SubIdx>${subindex}</SubIdx>`}<Name>${name}</Name><Type>${type}</Type><Flags><Access>${access}</Access></Flags></SubItem>`;
const data = (name, bytes) =>
  `<SubItem><Name>${name}</Name><Info><DefaultData>${bytes}</DefaultData></Info></SubItem>`;

const sampleEsi = (name = 'Gain &amp; more', prolog = '') => `<?xml version="1.0"?>${prolog}
<EtherCATInfo>
<Vendor><Id>#x123</Id><Name LcId="1031">Beispiel</Name><Name LcId="1033">Example</Name></Vendor>
<Descriptions><Devices>
<Device><Type ProductCode="#x6" RevisionNo="1">Boot</Type><Name>Boot loader</Name></Device>
<Device><Type ProductCode="7" RevisionNo="#x10">SD</Type><Name><![CDATA[Small <drive>]]></Name>
<Profile><ProfileNo>402</ProfileNo><Dictionary><DataTypes>
<DataType><Name>MODE</Name><BaseType>SINT</BaseType></DataType>
<DataType><Name>DT2001ARR</Name><BaseType>UINT</BaseType><ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
<DataType><Name>DT2001</Name>${item(0, 'Count', 'USINT', 'ro')}${item(undefined, 'Elements', 'DT2001ARR', 'rw')}</DataType>
</DataTypes><Objects>
<Object><Index>#x2000</Index><Name>${name}</Name><Type>INT</Type><Info><MinValue>-5</MinValue><MaxData>6400</MaxData><DefaultData>feff</DefaultData></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2001</Index><Name>Table</Name><Type>DT2001</Type><Info>${data('Count', '02')}${data('First', '3412')}${data('Second', '01')}</Info></Object>
<Object><Index>24672</Index><Name>Mode</Name><Type>MODE</Type><Info><DefaultValue>08</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>R</PdoMapping></Flags></Object>
</Objects></Dictionary></Profile>
<RxPdo Fixed="1" Sm="2"><Index>#x1600</Index><Name>Outputs</Name><Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry><Entry><Index>0</Index><BitLen>8</BitLen></Entry></RxPdo>
</Device>
</Devices></Descriptions>
</EtherCATInfo>
`;

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** The ways in which editors save a text again. */
const RESAVED = {
  'with CR LF': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'with CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'with CR CR LF': (text) => Buffer.from(text.replaceAll('\n', '\r\r\n')),
  'with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'as UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'as UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'as UTF-16 with no mark': utf16,
  'as Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

module.exports = { sampleEds, sampleEsi, RESAVED };
