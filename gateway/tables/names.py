"""Names for the fields and values that we read or write."""

from __future__ import annotations

from typing import Final


def _pairs(text: str) -> dict[str, str]:
    words = text.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_NAMES: Final = """
    1 Account 6 AvgPx 7 BeginSeqNo 8 BeginString 9 BodyLength 10 CheckSum 11 ClOrdID
    12 Commission 13 CommType 14 CumQty
    15 Currency 16 EndSeqNo 17 ExecID 18 ExecInst 19 ExecRefID 20 ExecTransType 21 HandlInst
    22 SecurityIDSource 23 IOIID 26 IOIRefID 27 IOIQty 28 IOITransType 30 LastMkt 31 LastPx
    32 LastQty 34 MsgSeqNum 35 MsgType 36 NewSeqNo 37 OrderID 38 OrderQty 39 OrdStatus 40 OrdType
    41 OrigClOrdID 43 PossDupFlag 44 Price 45 RefSeqNum 47 Rule80A 48 SecurityID 49 SenderCompID
    50 SenderSubID 52 SendingTime 54 Side 55 Symbol 56 TargetCompID 57 TargetSubID 58 Text
    59 TimeInForce 60 TransactTime 62 ValidUntilTime 63 SettlType 64 SettlDate 65 SymbolSfx
    76 ExecBroker 77 PositionEffect 78 NoAllocs 79 AllocAccount 80 AllocQty 89 Signature
    90 SecureDataLen 91 SecureData 93 SignatureLength 95 RawDataLength 96 RawData 97 PossResend
    98 EncryptMethod 99 StopPx 100 ExDestination 102 CxlRejReason 103 OrdRejReason 108 HeartBtInt
    109 ClientID 110 MinQty 111 MaxFloor 112 TestReqID 114 LocateReqd 115 OnBehalfOfCompID
    116 OnBehalfOfSubID 122 OrigSendingTime 123 GapFillFlag 126 ExpireTime 128 DeliverToCompID
    129 DeliverToSubID 141 ResetSeqNumFlag 142 SenderLocationID 143 TargetLocationID
    144 OnBehalfOfLocationID 145 DeliverToLocationID 146 NoRelatedSym 150 ExecType 151 LeavesQty
    152 CashOrderQty 167 SecurityType 168 EffectiveTime 192 OrderQty2 200 MaturityMonthYear
    201 PutOrCall 202 StrikePrice 204 CustomerOrFirm 205 MaturityDay 207 SecurityExchange
    210 MaxShow 211 PegOffsetValue 212 XmlDataLen 213 XmlData 262 MDReqID
    263 SubscriptionRequestType 264 MarketDepth 265 MDUpdateType 266 AggregatedBook
    267 NoMDEntryTypes 268 NoMDEntries 269 MDEntryType 270 MDEntryPx 271 MDEntrySize 278 MDEntryID
    279 MDUpdateAction 281 MDReqRejReason 311 UnderlyingSymbol 320 SecurityReqID
    322 SecurityResponseID 336 TradingSessionID 346 NumberOfOrders 347 MessageEncoding
    354 EncodedTextLen 355 EncodedText 369 LastMsgSeqNumProcessed 371 RefTagID 372 RefMsgType
    373 SessionRejectReason 378 ExecRestatementReason 379 BusinessRejectRefID
    380 BusinessRejectReason 383 MaxMessageSize 386 NoTradingSessions 388 DiscretionInst
    389 DiscretionOffsetValue 393 TotNoRelatedSym 423 PriceType 432 ExpireDate
    434 CxlRejResponseTo 447 PartyIDSource 448 PartyID 452 PartyRole 453 NoPartyIDs 461 CFICode
    464 TestMessageIndicator 516 OrderPercent 526 SecondaryClOrdID 527 SecondaryExecID
    528 OrderCapacity 530 MassCancelRequestType 531 MassCancelResponse 532 MassCancelRejectReason
    533 TotalAffectedOrders 541 MaturityDate 548 CrossID 549 CrossType 550 CrossPrioritization
    552 NoSides 553 Username 554 Password 555 NoLegs 559 SecurityListRequestType
    560 SecurityRequestResult 600 LegSymbol 711 NoUnderlyings 789 NextExpectedMsgSeqNum
    790 OrdStatusReqID 835 PegMoveType 836 PegOffsetType 837 PegLimitType 838 PegRoundDirection
    839 PeggedPrice 840 PegScope 841 DiscretionMoveType 842 DiscretionOffsetType
    843 DiscretionLimitType 844 DiscretionRoundDirection 846 DiscretionScope 847 TargetStrategy
    851 LastLiquidityInd 854 QtyType 893 LastFragment 925 NewPassword 1094 PegPriceType
    1100 TriggerType 1128 ApplVerID 1137 DefaultApplVerID 1138 DisplayQty 1369 MassActionReportID
    7701 QuotePrice 7702 MinPegVolume 7703 MinContraQty 7704 MaxContraQty 7705 DiscretionQty
    7710 MakerPegOffset 7711 RepricePercentage 7712 NoReferenceAction 7720 AgencyLimitPrice
    7928 PreventMatch 9040 AutoMatch 9044 AutoMatchPrice 9140 CrossInstruction
    9303 RoutingInst 9479 DisplayIndicator
    9622 DiscretionAmount 9690 WorkingPrice 9730 TradeLiquidityIndicator"""
NAMES: Final = {int(tag): name for tag, name in _pairs(_NAMES).items()}

_STATUS: Final = "0 New 1 PartiallyFilled 2 Filled 4 Canceled 5 Replaced 8 Rejected C Expired"
_MEANINGS: Final = {
    13: "3 Absolute",
    18: """R PrimaryPeg P MarketPeg M MidpointPeg d MidpointDiscretionary Q MarketMakerPeg
        e DepletionProtection f IntermarketSweep g Routable h BookOnly 6 PostOnly 1 NotHeld
        5 Held""",
    20: "0 New 1 Cancel 3 Status",
    35: """0 Heartbeat 1 TestRequest 2 ResendRequest 3 Reject 4 SequenceReset 5 Logout 6 IOI
        8 ExecutionReport 9 OrderCancelReject A Logon D NewOrderSingle F OrderCancelRequest
        G OrderCancelReplaceRequest H OrderStatusRequest V MarketDataRequest
        W MarketDataSnapshotFullRefresh X MarketDataIncrementalRefresh Y MarketDataRequestReject
        j BusinessMessageReject q OrderMassCancelRequest r OrderMassCancelReport s NewOrderCross
        x SecurityListRequest y SecurityList""",
    39: _STATUS,
    40: "1 Market 2 Limit 3 Stop 4 StopLimit 5 MarketOnClose B LimitOnClose P Pegged",
    54: "1 Buy 2 Sell 5 SellShort 6 SellShortExempt",
    59: """0 Day 1 GoodTillCancel 2 AtTheOpening 3 ImmediateOrCancel 4 FillOrKill 5 ExtendedHours
        6 GoodTillTime 7 AtTheClose""",
    102: "0 TooLate 1 UnknownOrder 2 VenueOption 6 DuplicateClOrdID 99 Other",
    103: """0 VenueOption 1 UnknownSymbol 2 Closed 3 ExceedsLimit 4 TooLate 5 UnknownOrder
        6 DuplicateOrder 11 Unsupported 13 IncorrectQuantity 99 Other""",
    150: f"{_STATUS} D Restated F Trade H TradeCancel I OrderStatus",
    201: "0 Put 1 Call",
    204: "0 PublicCustomer 1 Firm 5 MarketMaker 8 Professional",
    263: "0 Snapshot 1 Subscribe 2 Unsubscribe",
    269: "0 Bid 1 Offer 2 Trade",
    279: "0 New 1 Change 2 Delete",
    373: """0 InvalidTag 1 RequiredTagMissing 2 TagNotInMessageType 4 EmptyValue 5 ValueOutOfRange
        6 IncorrectFormat 9 CompIDProblem 10 SendingTimeProblem 11 InvalidMsgType 13 RepeatedTag
        14 TagOutOfOrder 15 GroupFieldsOutOfOrder 16 IncorrectGroupCount 99 Other""",
    378: "3 Repriced 4 StopTriggered 5 Reduced",
    434: "1 Cancel 2 Replace",
    851: "1 Added 2 Removed 3 Routed 4 Auction",
    7712: "L UseLastSale C Cancel",
    7928: "NF CancelNewest OF CancelOldest BF CancelBoth DF Decrement",
    9040: "0 SingleStop 1 AutoMatch 2 AutoMatchToLimit",
    9140: "I ImbalanceOnly",
    9303: "R Routable B BookOnly P PostOnly",
    9479: "S Slide R CancelOnLock I Hidden",
    9730: "A Added R Removed X Routed C Auction",
}
MEANINGS: Final = {tag: _pairs(text) for tag, text in _MEANINGS.items()}


def label(tag: int) -> str:
    """`Price (44)`, for a sentence."""
    return f"{NAMES[tag]} ({tag})" if tag in NAMES else f"tag {tag}"
